// The set-up sheet of a merged pallet, as text, HTML, CSV and JSON.
#pragma once

#include "production/pallet/merge.hpp"

namespace feedwright {

std::string sheet_text(const MergedPallet& pallet, const std::string& output);
std::string sheet_page(const MergedPallet& pallet, const std::string& output);
std::string sheet_csv(const MergedPallet& pallet);
std::string pallet_json(const MergedPallet& pallet, const std::string& file,
                        const std::string& output);

} // namespace feedwright
