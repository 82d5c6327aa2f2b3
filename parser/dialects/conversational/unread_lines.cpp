// What can be told from the bare words of lines that cannot be read, or that do not run.
#include "parser/dialects/conversational/line_reader.hpp"

namespace feedwright::parser {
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
bool is_parameter_name(std::string_view name, Language language) {
    const std::size_t digits = name.find_first_of("0123456789");
    const Item letters{name.substr(0, digits)};
    return digits != std::string_view::npos &&
           (language == Language::siemens ? letters.is("R")
                                          : letters.is_one_of({"Q", "QL", "QR", "QS"}));
}

/// The labels that a file's jumps, calls and repeats name, and an empty one if any is computed.
std::set<std::string> labels_named_in(const SourceFile& file, Language language) {
    std::set<std::string> names;
    for (BlockId id = 0; id < file.blocks().end; ++id) {
        const std::vector<std::string> tokens = tokens_of_line(file.block(id));
        bool follows_verb = false;
        for (std::size_t i = 0; i < tokens.size(); ++i) {
            const std::string& token = tokens[i];
            if (follows_verb && token != "LBL") {
                const bool is_computed =
                    tokens[i - 1] == "LBL" && is_parameter_name(token, language);
                names.insert(is_computed ? "" : token.substr(token.starts_with("LBL") ? 3 : 0));
            }
            follows_verb = follows_verb || token.starts_with("GOTO") ||
                           token.starts_with("REPEAT") || token == "LABEL" ||
                           (token == "CALL" && (i == 0 || tokens[i - 1] != "TOOL"));
        }
    }
    return names;
}

} // namespace

bool LineReader::keep_unreadable_assignment(const SyntaxFault& fault) {
    // A TNC's cycle goes on with its parameters after a ~.
    if (here_ > calls_.back().blocks.begin && trimmed(text_of(here_ - 1)).ends_with('~')) {
        return false;
    }
    const auto is_variable = [&](const std::string& name) {
        return is_parameter_name(name, control_.traits.language) ||
               std::ranges::any_of(memory_.scopes,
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
    keep_named_numbers();
    for (std::string_view name : assigned) {
        memory_.set(formula().take_variable(name), Value::unknown());
    }
    recorder_.gap("cannot read what is assigned to " + joined(assigned, ", ") + " (" +
                      fault.problem + "); the block is kept",
                  "correct the block, as the control may stop on it");
    return true;
}

bool LineReader::is_named_label(std::string_view label) {
    if (!named_labels_) {
        named_labels_ = labels_named_in(program_.sources.input(), control_.traits.language);
    }
    const std::vector<std::string> tokens = tokens_of_line(label);
    return !tokens.empty() &&
           (named_labels_->contains("") || named_labels_->contains(tokens.front()));
}

} // namespace feedwright::parser
