// What `time`, `inspect`, `verify`, `init` and `list` print.
#pragma once

#include "optimizer/plan/inspection.hpp"
#include "optimizer/plan/program_time.hpp"
#include "postproc/proof/verify.hpp"

namespace feedwright::reports {

inline constexpr std::string_view time_csv_header =
    "file,level,number,name,kind,tool,first_line,complete,total,feed,rapid,dwell,tool_change,"
    "pallet_change,other,nominal_feed_seconds,workpiece_change_seconds,operator_stops,"
    "optional_stops,cost,lot_seconds,lot_cost\n";

std::string time_text(const optimizer::ProgramTime& program);
std::string time_json(const optimizer::ProgramTime& program);
std::string time_csv(const optimizer::ProgramTime& program);
std::string time_page(std::span<const optimizer::ProgramTime> programs,
                      const optimizer::PartTime& part);

/// Empty for one program with no rate and no lot.
std::string part_text(const optimizer::PartTime& part);
std::string part_json(const optimizer::PartTime& part);
std::string part_csv(const optimizer::PartTime& part);

std::string inspection_text(const optimizer::Inspection& inspection);
std::string inspection_json(const optimizer::Inspection& inspection);

/// A table of moves in CSV, a row at a time.
std::string moves_csv_header(bool all_loads);
void append_move_csv(std::string& csv, const optimizer::InspectedMove& move, bool all_loads);

std::string verdict_text(const postproc::Verdict& verdict, bool verbose);
std::string verdict_json(const postproc::Verdict& verdict, const std::string& old_file,
                         const std::string& new_file);

/// A job file that states what the program and the job tell, and has a commented example for each
/// thing that they do not.
std::string job_template(const parser::Program& program, const optimizer::Run& run,
                         const optimizer::Job& job);
std::string job_json(const parser::Program& program, const optimizer::Run& run,
                     const std::string& job);

/// A table, or one JSON object.
std::string list_machines(std::span<const machines::Machine> machines, bool json);
std::string list_materials(std::span<const optimizer::Material> materials, bool json);

} // namespace feedwright::reports
