#pragma once

#include "parser/engine/program.hpp"
#include "parser/text/outline.hpp"

// Finds called programs: in the calling file, beside the input, and in the user's folders.
namespace feedwright::parser {

class Library {
public:
    explicit Library(Program& program) : program_{program} {}

    const Outline& outline(const SourceFile& file);

    /// The blocks of the program, or of LinuxCNC's subroutine, with this number or name.
    std::optional<BlockRange> find(const std::string& name, const SourceFile& caller,
                                   bool is_o_word);
    /// A file of this name and one of these endings, in any letter case.
    const SourceFile* find_file(const std::string& name,
                                std::initializer_list<const char*> endings);

private:
    struct Candidate {
        std::filesystem::path path;
        std::string stem;                 ///< upper case, with no O and no leading zeros
        std::optional<std::string> title; ///< the number in its first lines, once they are read
    };

    std::optional<BlockRange> find_in(const SourceFile& file, const std::string& name,
                                      bool is_o_word);
    std::optional<BlockRange> find_on_disk(const std::string& name, bool is_o_word);
    std::optional<BlockRange> open(const Candidate& candidate, const std::string& name,
                                   bool is_o_word);
    void list_folders();

    Program& program_;
    std::map<const SourceFile*, Outline> outlines_;
    std::optional<std::vector<std::vector<Candidate>>> folders_;
    std::map<std::string, std::optional<BlockRange>> found_on_disk_;
    std::map<std::string, const SourceFile*> named_files_;
};

} // namespace feedwright::parser
