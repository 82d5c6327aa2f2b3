// What `time` prints about each program, and about the part that they make together.
#pragma once

#include "optimizer/plan/program_time.hpp"

namespace feedwright {

inline constexpr std::string_view time_csv_header =
    "file,level,number,name,kind,tool,first_line,complete,total,feed,rapid,dwell,tool_change,"
    "pallet_change,other,nominal_feed_seconds,workpiece_change_seconds,operator_stops,"
    "optional_stops,cost,lot_seconds,lot_cost\n";

std::string time_text(const ProgramTime& program);
std::string time_json(const ProgramTime& program);
std::string time_csv(const ProgramTime& program);
std::string time_page(std::span<const ProgramTime> programs, const PartTime& part);

/// Empty for one program with no rate and no lot.
std::string part_text(const PartTime& part);
std::string part_json(const PartTime& part);
std::string part_csv(const PartTime& part);

} // namespace feedwright
