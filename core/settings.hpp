// Reads TOML files as values that know their place, so that each error can name it.
#pragma once

#include "core/diagnostic.hpp"
#include "core/file_source.hpp"
#include "core/quantity.hpp"
#include "core/units.hpp"

#include <array>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace feedwright::inline core {

/// A text file that is compiled into the binary.
struct BuiltInFile {
    std::string_view name;
    std::string_view text;
};

/// One value of a TOML file, which knows its place. Whatever does not fit throws an Error there.
class Setting {
public:
    /// Reads a file as any editor saves it, and checks its `format` and `units`.
    static Setting parse(std::string saved, const std::string& file,
                         const FileSource& files = no_files());
    static Setting load(const FileSource& files, const std::filesystem::path& file) {
        return parse(files.read(file), file.string(), files);
    }

    const std::string& key() const { return key_; }
    const Location& where() const { return where_; }
    /// Where the files that it names are.
    const FileSource& files() const { return *files_; }
    [[noreturn]] void fail(const std::string& problem, const std::string& remedy) const;

    /// Refuses a table that has any other key.
    void allow(std::initializer_list<std::string_view> keys) const;
    const Setting* find(std::string_view key) const;
    const Setting& at(std::string_view key) const;
    const std::vector<Setting>& entries() const; ///< of a table
    const std::vector<Setting>& list() const;
    const std::vector<Setting>& list(std::size_t size) const;

    bool is_text() const { return type_ == Type::text; }
    bool is_list() const { return type_ == Type::list; }
    const std::string& text() const;
    bool flag() const;
    double number() const;
    double positive() const;
    double non_negative() const;
    int integer(int least, int most) const;
    /// In the dimension's base unit, from a number in the file's units or from text with a unit.
    double quantity(Dimension dimension) const;
    double positive(Dimension dimension) const;
    double non_negative(Dimension dimension) const;
    /// A path relative to this file.
    std::filesystem::path path() const;

    /// The enumerator whose name, in `names`, is this text.
    template <typename Enum>
    Enum choice(std::span<const std::string_view> names) const {
        return static_cast<Enum>(index_in(names));
    }

    /// The positive quantity under `key`, if the table has one.
    std::optional<double> positive_at(std::string_view key, Dimension dimension) const;

private:
    friend struct SettingReader;
    enum class Type : std::uint8_t { table, list, text, number, flag, date };

    void expect(Type type, const char* what) const;
    std::size_t index_in(std::span<const std::string_view> names) const;

    Type type_ = Type::table;
    std::string key_;
    std::string full_key_;
    Location where_;
    const FileSource* files_ = nullptr;
    std::optional<Units> units_;
    std::string text_;
    double number_ = 0;
    std::vector<Setting> children_;
};

inline constexpr std::array<std::string_view, 2> units_names{"mm", "inch"};

} // namespace feedwright::inline core
