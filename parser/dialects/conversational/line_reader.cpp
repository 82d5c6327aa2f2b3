#include "parser/dialects/conversational/line_reader.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

namespace feedwright::parser {
namespace {

/// Past an open branch nothing may change, so the way that we guessed is not followed for long.
constexpr std::size_t most_undecided_work = 1'200'000;

} // namespace

LineReader::LineReader(Program& program, std::uint16_t deleted_levels)
    : RunLoop{program, deleted_levels}, memory_{control_.numbers} {
    recorder_.path.dialect = program.survey.dialect;
    recorder_.path.names_no_offset = true;
    for (const auto& [key, number] : program.options.variables) {
        memory_.set(upper_case(key), Value::of(number));
    }
}

void LineReader::run_block() {
    text_ = text_of(here_);
    if (is_repeated_) {
        count_work(4 + text_.size() * 2 / 5);
    }
    if (has_given_up() && work_ > most_undecided_work) {
        has_ended_ = true;
        return;
    }
    read(here_, line_);
    recorder_.set_delete_levels(line_.delete_levels);
    if (!line_.comment.empty()) {
        recorder_.event(EventKind::comment);
    }
    is_sure_ = true;
    try {
        if ((line_.delete_levels & deleted_levels_) == 0 &&
            !(line_.fault && keep_unreadable_assignment(*line_.fault))) {
            run_line(line_);
        }
    } catch (const SyntaxFault& fault) {
        const bool is_here = std::less_equal{}(text_.data(), fault.at) &&
                             std::less_equal{}(fault.at, text_.data() + text_.size());
        if (!keep_unreadable_assignment(fault)) {
            recorder_.refuse("syntax error: " + fault.problem,
                             fmt::format("correct the block, or check that this is a {} program",
                                         name_of(program_.survey.dialect)),
                             is_here ? fault.at - text_.data() : 0);
        }
    }
    recorder_.path.keep_all = recorder_.path.keep_all || memory_.reads_settings;
}

BlockRole LineReader::role_of(BlockId id) {
    Line line;
    read(id, line);
    const bool has_items = !line.items.empty();
    BlockRole role = has_items && !line.fault ? role_of_line(line) : BlockRole{};
    if (!has_run_[id]) {
        role.is_entry = (has_items || !line.label.empty()) && is_named(line);
        role.may_cut = !is_idle(line);
        role.variables = has_items ? upper_case(text_of(id)) + '\n' : "";
    }
    return role;
}

Value LineReader::value_of(const Item& item) {
    if (const auto at = byte_in(text_, item.value.data()); at && item.number) {
        const int sign = item.value[0] == '+' ? 1 : 0;
        return Value::of(*item.number, here_, static_cast<std::uint16_t>(*at + sign));
    }
    if (item.value.empty()) {
        throw SyntaxFault{item.name.data(), fmt::format("{} has no value", item.name)};
    }
    return formula().whole(item.value);
}

double LineReader::plain(const Value& value) {
    is_sure_ = is_sure_ && value.is_known();
    return control_.numbers.use(value);
}

const std::vector<LineReader::Label>& LineReader::labels(BlockRange blocks) {
    const auto [entry, is_new] = labels_.try_emplace(blocks.begin);
    Line line;
    for (BlockId id = blocks.begin; is_new && id < blocks.end; ++id) {
        read(id, line);
        if (std::string name = label_of(line); !name.empty()) {
            entry->second.push_back({id, std::move(name)});
        }
    }
    work_ += entry->second.size() / 2;
    return entry->second;
}

void LineReader::return_from_call() {
    if (calls_.size() == 1) {
        end_program();
    } else if (const std::optional<Call> left = leave(); left && left->kind == Call::Kind::macro) {
        memory_.scopes.pop_back();
    }
}

void LineReader::keep_stored_numbers() {
    for (const auto& scope : memory_.scopes) {
        for (const auto& [name, value] : scope) {
            control_.numbers.use(value);
        }
    }
}

void LineReader::keep_named_numbers() {
    const std::string code = upper_case(text_);
    for (const auto& scope : memory_.scopes) {
        work_ += scope.size();
        for (const auto& [name, value] : scope) {
            if (names_variable(code, name)) {
                control_.numbers.use(value);
            }
        }
    }
}

void LineReader::keep_line(const std::string& what, Reach reach) {
    keep_named_numbers();
    control_.pass_over(what + "; it is kept",
                       reach == Reach::missing_program
                           ? "put it beside the program, or give its folder with --subprograms"
                           : "docs/siemens-heidenhain.md lists what is followed",
                       reach != Reach::block);
    if (reach != Reach::block) {
        // Code that we cannot follow may read the shared variables, so their numbers must stay.
        for (const auto& [name, value] : memory_.scopes.front()) {
            control_.numbers.use(value);
        }
    }
    if (reach >= Reach::anything) {
        memory_.scopes.front().clear();
    }
}

} // namespace feedwright::parser
