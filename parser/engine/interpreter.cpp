#include "parser/engine/interpreter.hpp"

#include "parser/dialects/gcode/gcode_reader.hpp"
#include "parser/dialects/heidenhain/tnc.hpp"
#include "parser/dialects/siemens/sinumerik.hpp"

namespace feedwright::parser {

Toolpath interpret(Program& program, std::uint16_t deleted_levels) {
    switch (traits_of(program.survey.dialect).language) {
    case Language::siemens:
        return Sinumerik{program, deleted_levels}.run();
    case Language::heidenhain:
        return Tnc{program, deleted_levels}.run();
    case Language::gcode:
        break;
    }
    return GcodeReader{program, deleted_levels}.run();
}

} // namespace feedwright::parser
