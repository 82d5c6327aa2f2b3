#include "parser/features/tool.hpp"

#include "core/wording.hpp"

namespace feedwright::parser {

std::string tool_text(const Tool& tool, Units units) {
    std::string text;
    if (tool.diameter) {
        text = length_text(*tool.diameter, units) + ' ';
    }
    if (tool.material) {
        text += tool.material == ToolMaterial::hss ? "HSS " : "carbide ";
    }
    return text + std::string{tool.kind == ToolKind::unknown ? "unknown tool" : name_of(tool.kind)};
}

} // namespace feedwright::parser
