// What a run of a Siemens or Heidenhain program leaves out: assignments that cannot be read, and
// moves after its end.
#include "parser/dialects/conversational/line_reader.hpp"
#include "parser/engine/unreached_moves.hpp"

#include <set>

namespace feedwright {
namespace {

/// The names and numbers of a line, in capitals, and each `=`. Its comment is left out.
std::vector<std::string> tokens_of_line(std::string_view text) {
    std::vector<std::string> tokens;
    while (!text.empty() && text[0] != ';') {
        const std::string_view name = take_name(text);
        if (!name.empty() || text[0] == '=') {
            tokens.push_back(name.empty() ? "=" : upper_case(name));
        }
        text.remove_prefix(name.empty() ? 1 : 0);
    }
    return tokens;
}

/// R1 on a Siemens; Q1, QL1, QR1 or QS1 on a TNC.
bool is_parameter_name(std::string_view name, Dialect dialect) {
    const std::size_t digits = name.find_first_of("0123456789");
    const Item letters{name.substr(0, digits)};
    return digits != std::string_view::npos &&
           (dialect == Dialect::siemens ? letters.is("R")
                                        : letters.is_one_of({"Q", "QL", "QR", "QS"}));
}

bool has_m_code(const Line& line, std::initializer_list<int> codes) {
    return std::ranges::any_of(line.items, [&](const Item& item) {
        return item.letter() == 'M' && std::ranges::count(codes, item.number) > 0;
    });
}

BlockRole siemens_role(const Line& line) {
    const Item& first = line.items.front();
    const bool is_frame =
        first.is_one_of({"TRANS", "ATRANS", "ROT", "AROT", "SCALE", "ASCALE", "MIRROR", "AMIRROR"});
    const bool moves = std::ranges::any_of(line.items, [](const Item& item) {
        return std::string_view{"XYZABCL"}.find(item.letter()) != std::string_view::npos ||
               item.is_one_of({"AP", "RP"}) || (item.has_brackets && !item.is("MSG"));
    });
    return {.starts_program = first.is("PROC") || (first.is("%") && !first.value.empty()),
            .moves = moves && !is_frame,
            .ends = line.delete_levels == 0 && (first.is("RET") || has_m_code(line, {2, 17, 30}))};
}

BlockRole heidenhain_role(const Line& line) {
    const Item& first = line.items.front();
    const bool calls = first.is("CALL") || (first.is("CYCL") && line.find("CALL") != nullptr);
    const bool ends =
        first.is("END") || (first.is("LBL") && first.number == 0) || has_m_code(line, {2, 30});
    return {.starts_program = first.is("BEGIN"),
            .moves = calls || first.is_one_of({"L", "C", "CR", "CT", "LP", "CP", "CTP"}),
            .ends = line.delete_levels == 0 && ends};
}

/// The labels that a file's jumps, calls and repeats name, whether they run or not.
class NamedLabels {
public:
    NamedLabels(const SourceFile& file, Dialect dialect) {
        for (BlockId id = 0; id < file.blocks().end; ++id) {
            const std::vector<std::string> tokens = tokens_of_line(file.block(id));
            bool follows_verb = false;
            for (std::size_t i = 0; i < tokens.size(); ++i) {
                const std::string& token = tokens[i];
                if (follows_verb) {
                    names_.insert(token.starts_with("LBL") ? token.substr(3) : token);
                    any_is_computed_ = any_is_computed_ ||
                                       (dialect == Dialect::heidenhain && tokens[i - 1] == "LBL" &&
                                        is_parameter_name(token, dialect));
                }
                follows_verb = follows_verb || token.starts_with("GOTO") ||
                               token.starts_with("REPEAT") || token == "LABEL" ||
                               (token == "CALL" && (i == 0 || tokens[i - 1] != "TOOL"));
            }
        }
    }

    bool has(std::string_view label) const {
        const std::vector<std::string> tokens = tokens_of_line(label);
        return !tokens.empty() && (any_is_computed_ || names_.contains(tokens.front()));
    }

private:
    std::set<std::string> names_;
    bool any_is_computed_ = false;
};

} // namespace

bool Runner::keep_unreadable_assignment(const SyntaxFault& fault) {
    const Dialect dialect = program_.survey.dialect;
    // A TNC's cycle goes on with its parameters after a ~.
    if (here_ > levels_.back().unit.begin && trimmed(text_of(here_ - 1)).ends_with('~')) {
        return false;
    }
    const auto is_variable = [&](const std::string& name) {
        return is_parameter_name(name, dialect) ||
               std::ranges::any_of(mill_.memory.scopes,
                                   [&](const auto& scope) { return scope.contains(name); });
    };
    const std::vector<std::string> tokens = tokens_of_line(text_);
    std::vector<std::string> assigned;
    for (std::size_t i = 0; i < tokens.size(); ++i) {
        const std::string& token = tokens[i];
        const bool is_assigned = i + 1 < tokens.size() && tokens[i + 1] == "=";
        const bool is_address = is_letter(token[0]) && (token.size() == 1 || is_digit(token[1]));
        const bool is_heading = is_digit(token[0]) || token.starts_with("FN") ||
                                (i == 0 && is_address && token[0] == 'N');
        if (is_assigned && is_variable(token)) {
            assigned.push_back(token);
        } else if (assigned.empty() ? !is_heading
                                    : is_assigned || (is_address && !is_variable(token))) {
            return false;
        }
    }
    if (assigned.empty()) {
        return false;
    }
    entangle_named_variables();
    for (std::string_view name : assigned) {
        mill_.memory.set(formula().take_variable(name), Amount::unknown());
    }
    recorder_.gap("cannot read what is assigned to " + joined(assigned, ", ") + " (" +
                      fault.problem + "); the block is kept",
                  "correct the block, as the control may stop on it");
    return true;
}

void Runner::report_unreached_moves() {
    const Dialect dialect = program_.survey.dialect;
    std::optional<NamedLabels> labels;
    const auto is_named = [&](const Line& line) {
        if (!labels) {
            labels.emplace(program_.sources.input(), dialect);
        }
        if (dialect == Dialect::heidenhain) {
            return !line.items.empty() && line.items[0].is("LBL") && labels->has(landmark_of(line));
        }
        const std::string number = line.number ? short_number(*line.number, 0) : "";
        return labels->has(line.label) ||
               (line.number && (labels->has(number) || labels->has('N' + number)));
    };
    FinishedRun run{.has_run = has_run_,
                    .last_block = here_,
                    .has_end_code = true,
                    .is_chosen = !program_.options.program.empty()};
    Line line;
    run.role_of = [&](BlockId id) {
        read(id, line);
        BlockRole role;
        if (!line.items.empty() && !line.fault) {
            role = dialect == Dialect::siemens ? siemens_role(line) : heidenhain_role(line);
        }
        role.is_entry =
            !has_run_[id] && (!line.items.empty() || !line.label.empty()) && is_named(line);
        return role;
    };
    feedwright::report_unreached_moves(run, program_.sources, recorder_);
}

} // namespace feedwright
