#pragma once

#include <string>

namespace feedwright {

/// The built-in machines and materials, as a table or as one JSON object.
std::string list_machines(bool json);
std::string list_materials(bool json);

} // namespace feedwright
