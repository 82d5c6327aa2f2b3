// Lists of machines and materials, as a table or as one JSON object.
#pragma once

#include "machines/machine.hpp"
#include "optimizer/cutting/material.hpp"

namespace feedwright {

std::string list_machines(std::span<const Machine> machines, bool json);
std::string list_materials(std::span<const Material> materials, bool json);

} // namespace feedwright
