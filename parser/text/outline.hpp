#pragma once

#include "parser/text/block.hpp"
#include "parser/text/source.hpp"

#include <unordered_map>

// The structure of a G-code file, which jumps and calls need.
namespace feedwright::parser {

/// Where a file's programs, labels and loops are. Only a program that jumps or calls needs one.
class Outline {
public:
    Outline(const SourceFile& file, Syntax syntax);

    struct Routine {
        std::string name; ///< its number or name; empty if the file starts without one
        BlockRange blocks;
    };
    /// A call or a jump as it is written. An empty `target` is computed.
    struct Reference {
        BlockId block = 0;
        std::optional<long> target;
        bool to_label = false; ///< otherwise to a program
        bool is_call = false;
    };

    const std::vector<Routine>& routines() const { return routines_; }
    const std::vector<Reference>& references() const { return references_; }
    const Routine* routine_named(const std::string& name) const;
    const Routine& routine_at(BlockId block) const;

    /// The next block with this N after `from`, or else the first, within `range`.
    std::optional<BlockId> label(long number, BlockId from, BlockRange range) const;
    /// The `o<name> sub` block.
    std::optional<BlockId> sub(const std::string& name) const;
    /// From a loop's start its end and from its end its start; from `if`, `elseif` and `else` the
    /// next clause; from `break` and `continue` the loop's start; from `sub` its `endsub`.
    std::optional<BlockId> partner(BlockId block) const;
    /// Whether the block lies between the two ends of a loop.
    bool is_in_loop(BlockId block) const;

private:
    void note_structure(BlockId id, const Block& block);
    void note_references(BlockId id, const Block& block);

    std::vector<Routine> routines_;
    std::unordered_map<std::string, std::size_t> routine_by_name_;
    std::vector<Reference> references_;
    std::vector<std::pair<long, BlockId>> labels_; ///< sorted
    std::unordered_map<std::string, BlockId> subs_;
    std::unordered_map<BlockId, BlockId> partners_;
    std::vector<BlockRange> loops_;
    std::unordered_map<std::string, std::pair<BlockId, Statement>>
        open_; ///< by label, while reading
};

/// Whether the block starts like `:30`. That numbers a program at the top of the file or after an
/// end, and otherwise a block.
bool has_colon_number(const Block& block);
/// A %, or an M2, M30 or M99 that no condition or block delete switch can skip.
bool ends_program(const Block& block);

/// A program or label number; out-of-range values become -1.
long whole_number(double value);

} // namespace feedwright::parser
