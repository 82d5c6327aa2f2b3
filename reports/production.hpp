// What `post`, `pallet` and `cell` print and write, other than programs.
#pragma once

#include "postproc/posting/post.hpp"
#include "production/cell/production.hpp"
#include "production/pallet/merge.hpp"

namespace feedwright::reports {

/// A line that says which program numbers the subprograms take. It is empty if there are none.
std::string subprograms_text(std::span<const int> numbers);
std::string posted_text(const postproc::Posted& posted, const std::string& file,
                        const std::string& output);
std::string posted_json(const postproc::Posted& posted, const std::string& file,
                        const std::string& output);

std::string sheet_text(const production::MergedPallet& pallet, const std::string& output);
std::string sheet_page(const production::MergedPallet& pallet, const std::string& output);
std::string sheet_csv(const production::MergedPallet& pallet);
std::string pallet_json(const production::MergedPallet& pallet, const std::string& file,
                        const std::string& output);

std::string production_text(const production::Production& production, const std::string& folder);
std::string production_json(const production::Production& production, const std::string& folder);
std::string production_page(const production::Production& production);
std::string schedule_csv(const production::Production& production);
std::string tools_csv(const production::Production& production);
std::string gantt_svg(const production::Production& production);

} // namespace feedwright::reports
