#pragma once

#include "core/diagnostic.hpp"
#include "core/encoding.hpp"
#include "core/file_source.hpp"

#include <cstdint>
#include <deque>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

// A program's files as text, cut into blocks.
namespace feedwright::parser {

/// Counts blocks through the input file, and on through the files that it calls.
using BlockId = std::uint32_t;
inline constexpr BlockId no_block = std::numeric_limits<BlockId>::max();

struct BlockRange {
    BlockId begin = 0;
    BlockId end = 0;

    bool contains(BlockId block) const { return block >= begin && block < end; }
};

inline constexpr std::size_t longest_block_bytes = 65'535;

/// The text of one file, cut into blocks. Blocks are parsed when they run, so a file costs its own
/// size and four bytes a block.
class SourceFile {
public:
    /// Throws Error for a file that is empty or not text.
    SourceFile(std::string name, std::string saved, BlockId first_block = 0);

    /// Cuts again, at each `;` that more code follows.
    void split_at_semicolons();

    const std::string& name() const { return name_; }
    const std::string& text() const { return text_; }
    Encoding encoding() const { return encoding_; }
    BlockRange blocks() const {
        return {first_, first_ + static_cast<BlockId>(starts_.size() - 1)};
    }

    /// With its line end.
    std::string_view block(BlockId id) const {
        const std::uint32_t start = starts_[id - first_];
        return {text_.data() + start, starts_[id - first_ + 1] - start};
    }
    std::size_t offset(BlockId id) const { return starts_[id - first_]; }
    BlockId block_at(std::size_t offset) const;
    std::uint32_t line(BlockId id) const;
    /// `byte` counts from the start of the block.
    Location locate(BlockId id, std::size_t byte = 0) const;

private:
    void check_is_text() const;
    void split_lines();

    std::string name_;
    Encoding encoding_;
    std::string text_;
    BlockId first_;
    std::vector<std::uint32_t> starts_; ///< of each block, then the end of the text
    std::vector<BlockId> continued_;    ///< blocks that do not start a line
};

/// The input file first, then each file that a call has led to.
class Sources {
public:
    explicit Sources(SourceFile input) { files_.push_back(std::move(input)); }

    const SourceFile& input() const { return files_.front(); }
    const std::deque<SourceFile>& files() const { return files_; }
    /// Reads the file, unless it has been read already.
    const SourceFile& add(const FileSource& files, const std::string& path,
                          bool split_at_semicolons);
    const SourceFile& file_of(BlockId block) const;
    Location locate(BlockId block, std::size_t byte = 0) const {
        return file_of(block).locate(block, byte);
    }
    std::uint32_t line(BlockId block) const { return file_of(block).line(block); }

private:
    std::deque<SourceFile> files_;
};

} // namespace feedwright::parser
