#include "parser/text/source.hpp"

#include "core/text.hpp"

#include <algorithm>

namespace feedwright::parser {
namespace {

/// Whether the text after a semicolon is another block, and not a remark.
bool starts_like_code(std::string_view text) {
    text = trimmed(text.substr(0, 40));
    if (text.size() < 2) {
        return text == "%";
    }
    const std::string start = upper_case(text.substr(0, 5));
    for (const std::string_view word :
         {"IF[", "IF [", "GOTO", "WHILE", "END1", "END2", "END3", "#", "/", "(", "%"}) {
        if (start.starts_with(word)) {
            return true;
        }
    }
    return is_letter(text[0]) &&
           (is_digit(text[1]) || std::string_view{"-+.#["}.find(text[1]) != std::string::npos);
}

} // namespace

SourceFile::SourceFile(std::string name, std::string saved, BlockId first_block)
    : name_{std::move(name)}, encoding_{detect_encoding(saved)},
      text_{decode(std::move(saved), encoding_)}, first_{first_block} {
    check_is_text();
    split_lines();
}

void SourceFile::check_is_text() const {
    // Paper tape and serial links leave NUL, DC1 to DC4 and Ctrl-Z around a program.
    constexpr std::string_view harmless{"\0\t\n\r\f\x11\x12\x13\x14\x1A ", 11};
    const std::size_t skip = text_.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    const std::size_t first = text_.find_first_not_of(harmless, skip);
    if (first == std::string::npos) {
        throw Error{{name_}, "the file is empty", "give an NC program"};
    }
    const std::string_view sample = std::string_view{text_}.substr(first, 8192);
    const auto odd = std::ranges::count_if(sample, [&](char c) {
        return static_cast<unsigned char>(c) < ' ' && harmless.find(c) == std::string::npos;
    });
    if (odd > 8 && static_cast<std::size_t>(odd) * 50 > sample.size()) {
        throw Error{
            {name_},
            "the file is binary, not text",
            "give the G-code that the post-processor wrote, not a CAM project or an archive"};
    }
}

void SourceFile::split_lines() {
    // A line ends at LF with any CRs around it (tape uses LF CR CR), or at a CR that has no LF.
    const std::string_view text = text_;
    std::size_t at = text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    std::size_t next_return = text.find('\r');
    std::size_t next_feed = text.find('\n');
    std::size_t returns_end = 0;
    constexpr std::size_t short_line_bytes = 12;
    starts_.reserve(text.size() / short_line_bytes);
    while (at < text.size()) {
        starts_.push_back(static_cast<std::uint32_t>(at));
        next_return = next_return < at ? text.find('\r', at) : next_return;
        next_feed = next_feed < at ? text.find('\n', at) : next_feed;
        if (next_return < next_feed && returns_end <= next_return) {
            returns_end = text.find_first_not_of('\r', next_return);
        }
        if (next_return < next_feed &&
            (returns_end != next_feed || next_feed == std::string::npos)) {
            at = next_return + 1;
        } else if (next_feed == std::string::npos) {
            at = text.size();
        } else {
            at = std::min(text.find_first_not_of('\r', next_feed + 1), text.size());
        }
    }
    starts_.push_back(static_cast<std::uint32_t>(text.size()));
}

void SourceFile::split_at_semicolons() {
    std::vector<std::uint32_t> starts;
    for (BlockId id = first_; id < blocks().end; ++id) {
        const std::string_view line = block(id);
        starts.push_back(starts_[id - first_]);
        bool in_comment = false;
        for (std::size_t i = 0; i < line.size(); ++i) {
            in_comment = line[i] == '(' || (in_comment && line[i] != ')');
            if (line[i] != ';' || in_comment) {
                continue;
            }
            const std::string_view rest = line.substr(i + 1);
            if (starts_like_code(rest)) {
                continued_.push_back(first_ + static_cast<BlockId>(starts.size()));
                starts.push_back(static_cast<std::uint32_t>(offset(id) + i + 1));
            } else if (!trimmed(rest.substr(0, 40)).starts_with(';')) {
                break;
            }
        }
    }
    starts.push_back(starts_.back());
    starts_ = std::move(starts);
}

BlockId SourceFile::block_at(std::size_t offset) const {
    const auto after = std::upper_bound(starts_.begin() + 1, starts_.end() - 1, offset);
    return first_ + static_cast<BlockId>(after - starts_.begin() - 1);
}

std::uint32_t SourceFile::line(BlockId id) const {
    const auto continued = std::ranges::upper_bound(continued_, id) - continued_.begin();
    return id - first_ + 1 - static_cast<std::uint32_t>(continued);
}

Location SourceFile::locate(BlockId id, std::size_t byte) const {
    BlockId line_start = id;
    for (auto it = std::ranges::upper_bound(continued_, id);
         it != continued_.begin() && *(it - 1) == line_start; --it) {
        --line_start;
    }
    return {name_, line(id),
            static_cast<std::uint32_t>(offset(id) - offset(line_start) + byte + 1)};
}

const SourceFile& Sources::add(const FileSource& files, const std::string& path,
                               bool split_at_semicolons) {
    for (const SourceFile& file : files_) {
        if (files.is_same_file(file.name(), path)) {
            return file;
        }
    }
    // One id is left out, so that the end of one file is not the start of the next.
    SourceFile file{path, files.read(path), files_.back().blocks().end + 1};
    if (split_at_semicolons) {
        file.split_at_semicolons();
    }
    return files_.emplace_back(std::move(file));
}

const SourceFile& Sources::file_of(BlockId block) const {
    return *std::partition_point(files_.begin(), files_.end() - 1,
                                 [&](const SourceFile& file) { return file.blocks().end < block; });
}

} // namespace feedwright::parser
