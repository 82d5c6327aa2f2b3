#pragma once

#include "core/file_source.hpp"
#include "core/units.hpp"
#include "core/vec3.hpp"
#include "parser/dialects/dialect.hpp"
#include "parser/features/tool.hpp"
#include "parser/text/source.hpp"

#include <filesystem>
#include <map>
#include <optional>

// A program that has been opened and looked through, with the settings under which it is read.
namespace feedwright::parser {

/// How one control is set up, where controls of the same dialect differ.
struct ControlSettings {
    std::optional<Dialect> dialect;
    std::optional<Units> default_units;
    std::optional<BareNumbers> bare_numbers;
    std::optional<Semicolon> semicolon;
    Vec3 home; ///< mm; machine zero in work coordinates, and the start
    Length peck_clearance = Length::from_mm(0.254); ///< LinuxCNC's fixed figure
    std::optional<bool> peck_tapping;   ///< G84 Q backs out after each peck; by default, on Fanuc
    std::vector<int> tool_change_codes; ///< M numbers, besides M6
    std::vector<int> pallet_change_codes;
    std::vector<int> harmless_codes;
    std::vector<int> gear_codes;
    std::optional<std::pair<int, int>> through_coolant_codes; ///< on and off, besides Haas's
};

struct ReadOptions {
    ControlSettings control;
    std::string dialect_source; ///< who chose `control.dialect`, for a message
    std::string program;        ///< the one to run, of several in the file; empty for the first
    std::vector<std::filesystem::path> subprogram_folders;
    std::map<std::string, double> variables; ///< starting values, by number or by name
    std::uint16_t deleted_levels = 0;        ///< bit n: the block delete switch n is on
    bool transcribes = false;
    std::map<std::string, int, std::less<>> tool_numbers; ///< of those that are called by name
    std::map<int, Tool> tools; ///< for feeds per tooth, and cycles that drill to a diameter
    const FileSource* files = &no_files(); ///< where called programs are looked for
};

/// What a look through the text tells before it runs.
struct Survey {
    Dialect dialect = Dialect::fanuc;
    bool dialect_is_known = false; ///< false where Fanuc is only the default
    std::string evidence;
    std::optional<std::string> lathe;        ///< why this is a turning program
    Units units = Units::mm;                 ///< at the start
    bool units_are_guessed = false;          ///< from the sizes of the numbers
    std::optional<BareNumbers> bare_numbers; ///< empty where nothing decides
    bool semicolon_ends_block = false;
    bool has_tool_change_code = false; ///< otherwise a T alone changes the tool
    BlockId leader_end = 0;            ///< blocks before it are a title above the %
    std::vector<BlockRange> fences;    ///< (FEEDWRIGHT OFF) to (FEEDWRIGHT ON)
    Diagnostics diagnostics;
};

/// A file that is ready to run.
struct Program {
    Sources sources;
    ReadOptions options;
    Survey survey;
};

/// `saved` is the file's bytes. Throws Error for what is no program of a dialect that we read.
Program open_program(const std::string& name, std::string saved, ReadOptions options);

/// Throws Error for a turning program.
void refuse_lathe(const Program& program);

} // namespace feedwright::parser
