#include "parser/dialects/conversational/line_reader.hpp"

#include "core/text.hpp"

#include <fmt/core.h>

namespace feedwright {
namespace {

/// Bytes of lines that run again, and some for each: about 20 million plain ones.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr std::size_t most_repeated_bytes = 100'000;
#else
constexpr std::size_t most_repeated_bytes = 600'000'000;
#endif
constexpr std::size_t deepest_levels = 32;

bool names_variable(std::string_view upper_text, const std::string& name) {
    for (std::size_t at = 0; (at = upper_text.find(name, at)) != std::string_view::npos; ++at) {
        if (at + name.size() == upper_text.size() || !is_digit(upper_text[at + name.size()])) {
            return true;
        }
    }
    return false;
}

} // namespace

Runner::Runner(Program& program, std::uint16_t deleted_levels)
    : program_{program}, mill_{program}, recorder_{mill_.recorder},
      levels_{{program.sources.input().blocks()}}, deleted_levels_{deleted_levels},
      has_run_(program.sources.input().blocks().end) {}

void Runner::read(BlockId id, Line& line) const {
    program_.survey.dialect == Dialect::siemens ? read_siemens_line(text_of(id), line)
                                                : read_heidenhain_line(text_of(id), line);
}

void Runner::step() {
    const Level& level = levels_.back();
    if (next_ == level.end || next_ >= level.unit.end) {
        return next_ == level.end ? leave() : fall_off();
    }
    recorder_.block = here_ = next_++;
    recorder_.reach();
    text_ = text_of(here_);
    if (here_ >= has_run_.size() || has_run_[here_]) {
        work_ += 10 + text_.size();
    } else {
        has_run_[here_] = true;
    }
    // Past an open branch nothing may change, and the way that we guessed may be a trap for errors.
    if (!undecided_.empty() && work_ > most_repeated_bytes / 200) {
        has_ended_ = true;
        return;
    }
    if (work_ > most_repeated_bytes) {
        recorder_.refuse_as_endless(
            "the program does not end within the limit of about 20 million repeated blocks");
    }
    read(here_, line_);
    recorder_.block_bytes = static_cast<std::uint8_t>(std::min<std::size_t>(text_.size(), 255));
    recorder_.path.delete_levels |= recorder_.block_levels = line_.delete_levels;
    if (const auto& fences = program_.survey.fences; !fences.empty()) {
        const bool is_fenced =
            level.is_fenced ||
            std::ranges::any_of(fences, [&](BlockRange fence) { return fence.contains(here_); });
        recorder_.next_state().hold = is_fenced ? Hold::fenced : Hold::none;
    }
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
        if (keep_unreadable_assignment(fault)) {
            return;
        }
        const bool is_here = std::less_equal{}(text_.data(), fault.at) &&
                             std::less_equal{}(fault.at, text_.data() + text_.size());
        recorder_.refuse("syntax error: " + fault.problem,
                         fmt::format("correct the block, or check that this is a {} program",
                                     name_of(program_.survey.dialect)),
                         is_here ? fault.at - text_.data() : 0);
    }
}

std::pair<std::string, bool> Runner::unreached_code() const {
    std::string code;
    bool are_idle = true;
    Line line;
    for (BlockId id = 0; id < has_run_.size(); ++id) {
        if (!has_run_[id]) {
            read(id, line);
            code += line.items.empty() ? "" : upper_case(text_of(id)) + '\n';
            are_idle = are_idle && is_idle(line);
        }
    }
    return {code, are_idle};
}

Toolpath Runner::run() {
    try {
        while (!has_ended_) {
            step();
        }
    } catch (const Error& error) {
        // Past an open branch, the way that we guessed may be one that the program never takes.
        if (undecided_.empty()) {
            throw;
        }
        recorder_.gap(error.what(), error.diagnostic().remedy);
    }
    if (undecided_.empty()) {
        report_unreached_moves();
    }
    // An operator may flip a switch. The code that then runs must find S and F as programmed.
    const std::pair<std::string, bool> unreached = unreached_code();
    Toolpath path = mill_.finish(
        [&](const std::string& name) { return names_variable(unreached.first, name); });
    if (!branch_marks_.empty() && unreached.second) {
        Chunked<Mark> marks;
        for (std::size_t i = 0; i < path.marks.size(); ++i) {
            if (!std::ranges::binary_search(branch_marks_, i)) {
                marks.push_back(path.marks[i]);
            }
        }
        path.marks = std::move(marks);
    }
    return path;
}

Amount Runner::value_of(const Item& item) {
    const bool is_here = std::less_equal{}(text_.data(), item.value.data()) &&
                         std::less{}(item.value.data(), text_.data() + text_.size());
    if (item.number && is_here) {
        return {*item.number, true, here_,
                static_cast<std::uint16_t>(item.value.data() - text_.data() +
                                           (item.value[0] == '+' ? 1 : 0))};
    }
    if (item.value.empty()) {
        throw SyntaxFault{item.name.data(), fmt::format("{} has no value", item.name)};
    }
    return formula().whole(item.value);
}

double Runner::plain(const Amount& amount) {
    is_sure_ = is_sure_ && amount.is_known;
    return mill_.memory.plain(amount);
}

const std::vector<std::pair<BlockId, std::string>>& Runner::landmarks() {
    const BlockRange unit = levels_.back().unit;
    const auto [entry, is_new] = landmarks_.try_emplace(unit.begin);
    Line line;
    for (BlockId id = unit.begin; is_new && id < unit.end; ++id) {
        read(id, line);
        if (std::string name = landmark_of(line); !name.empty()) {
            entry->second.emplace_back(id, std::move(name));
        }
    }
    work_ += entry->second.size();
    return entry->second;
}

bool Runner::holds(const Amount& condition) {
    mill_.keep_settings();
    branch_marks_.push_back(recorder_.path.marks.size() - 1);
    if (!condition.is_known) {
        give_up("the branch depends on a value that only the control knows");
    }
    return mill_.memory.plain(condition) != 0;
}

void Runner::give_up(const std::string& reason) {
    recorder_.gap(reason + "; the whole program is kept",
                  "give the values under [variables] in the job");
    recorder_.path.keep_all = true;
    // A loop that waits for a signal would never end.
    has_ended_ = ++undecided_[here_] > 100;
}

void Runner::enter(Level level) {
    if (levels_.size() > deepest_levels) {
        recorder_.refuse("the calls are nested more than 32 deep",
                         "check for a subprogram that calls itself");
    }
    level.return_to = next_;
    level.is_fenced = mill_.state().hold == Hold::fenced;
    next_ = level.start;
    if (level.has_scope) {
        mill_.memory.scopes.emplace_back();
    }
    levels_.push_back(level);
    recorder_.transcribe(CallMark{true});
}

void Runner::leave() {
    if (levels_.size() == 1) {
        recorder_.event(EventKind::end);
        has_ended_ = true;
        return;
    }
    Level& level = levels_.back();
    recorder_.transcribe(CallMark{false});
    recorder_.spend(50);
    if (level.repeats_left-- > 0) {
        next_ = level.start;
        recorder_.transcribe(CallMark{true});
        return;
    }
    next_ = level.return_to;
    if (level.has_scope) {
        mill_.memory.scopes.pop_back();
    }
    levels_.pop_back();
}

const SourceFile* Runner::find_file(const std::string& name,
                                    std::initializer_list<const char*> endings) {
    namespace fs = std::filesystem;
    const auto [entry, is_new] = files_.try_emplace(upper_case(name));
    std::vector<fs::path> folders{fs::path{program_.sources.input().name()}.parent_path() / "."};
    folders.insert(folders.end(), program_.options.subprogram_folders.begin(),
                   program_.options.subprogram_folders.end());
    for (std::size_t i = 0; is_new && entry->second == nullptr && i < folders.size(); ++i) {
        for (const fs::path& file : program_.options.files->files_in(folders[i])) {
            const std::string own = upper_case(file.filename().string());
            if (entry->second == nullptr && std::ranges::any_of(endings, [&](const char* ending) {
                    return own == entry->first + ending;
                })) {
                entry->second = &program_.sources.add(*program_.options.files,
                                                      file.lexically_normal().string(), false);
            }
        }
    }
    return entry->second;
}

int Runner::highest(const std::function<double(const Line&)>& number_in) const {
    double most = 0;
    Line line;
    for (BlockId id = 0; id < has_run_.size(); ++id) {
        if (text_of(id).find_first_of("Tt") != std::string_view::npos) {
            read(id, line);
            most = std::max(most, number_in(line));
        }
    }
    return whole(most);
}

void Runner::entangle_named_variables() {
    const std::string code = upper_case(text_);
    for (const auto& scope : mill_.memory.scopes) {
        work_ += scope.size();
        for (const auto& [name, amount] : scope) {
            mill_.memory.plain(names_variable(code, name) ? amount : Amount{});
        }
    }
}

void Runner::keep_line(const std::string& what, Reach reach) {
    entangle_named_variables();
    auto variables =
        reach == Reach::modes ? std::optional{mill_.memory.scopes.front()} : std::nullopt;
    mill_.pass_over(what + "; it is kept",
                    reach == Reach::missing_program
                        ? "put it beside the program, or give its folder with --subprograms"
                        : "docs/siemens-heidenhain.md lists what is followed",
                    reach != Reach::block);
    if (variables) {
        mill_.memory.scopes.front() = *std::move(variables);
    }
}

} // namespace feedwright
