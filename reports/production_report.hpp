// A cell's plan as text, JSON and HTML, with its schedule, tool list and Gantt chart.
#pragma once

#include "production/cell/production.hpp"

namespace feedwright {

std::string production_text(const Production& production, const std::string& folder);
std::string production_json(const Production& production, const std::string& folder);
std::string production_page(const Production& production);
std::string schedule_csv(const Production& production);
std::string tools_csv(const Production& production);
std::string gantt_svg(const Production& production);

} // namespace feedwright
