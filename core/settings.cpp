#include "core/settings.hpp"

#include "core/encoding.hpp"
#include "core/text.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>

namespace feedwright::inline core {

struct SettingReader {
    std::string file;
    const FileSource& files;
    std::optional<Units> units;

    Setting read(const toml::node& node, const std::string& key, const std::string& full_key,
                 toml::source_position place) const {
        Setting setting;
        setting.key_ = key;
        setting.full_key_ = full_key;
        setting.where_ = {file, place.line, place.column};
        setting.files_ = &files;
        setting.units_ = units;
        if (const toml::table* table = node.as_table()) {
            for (const auto& [name, child] : *table) {
                const std::string child_key{name.str()};
                const std::string path = full_key.empty() ? "" : full_key + '.';
                setting.children_.push_back(
                    read(child, child_key, path + child_key, name.source().begin));
            }
        } else if (const toml::array* array = node.as_array()) {
            setting.type_ = Setting::Type::list;
            for (const toml::node& child : *array) {
                setting.children_.push_back(read(child, key, full_key, child.source().begin));
            }
        } else if (node.is_string()) {
            setting.type_ = Setting::Type::text;
            setting.text_ = node.as_string()->get();
        } else if (node.is_number()) {
            setting.type_ = Setting::Type::number;
            setting.number_ = node.value<double>().value_or(INFINITY);
        } else if (node.is_boolean()) {
            setting.type_ = Setting::Type::flag;
            setting.number_ = node.as_boolean()->get() ? 1 : 0;
        } else {
            setting.type_ = Setting::Type::date;
        }
        return setting;
    }
};

namespace {

constexpr int newest_format = 1;
constexpr std::size_t longest_settings_line = 10'000;

/// Text that is pasted from a web page has no-break spaces, which TOML allows only in quotes.
std::string with_plain_blanks(std::string text) {
    char quote = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        if (quote == 0 && text.compare(at, 2, "\xC2\xA0") == 0) {
            text[at] = text[at + 1] = ' ';
        } else if (c == '\n' || c == quote) {
            quote = 0;
        } else if (quote == 0 && (c == '"' || c == '\'')) {
            quote = c;
        }
    }
    return text;
}

std::string clean_settings_text(std::string saved, const std::string& file) {
    std::string text = with_plain_blanks(plain_text(std::move(saved)));
    std::uint32_t line = 1;
    std::size_t line_bytes = 0;
    for (const char c : text) {
        line += c == '\n' ? 1 : 0;
        line_bytes = c == '\n' ? 0 : line_bytes + 1;
        // toml++ recurses once for each part of a dotted key.
        if (line_bytes > longest_settings_line) {
            throw Error{{file, line, 1},
                        "the line is longer than 10,000 bytes",
                        "break it, or check that this is a TOML file"};
        }
    }
    return text;
}

} // namespace

Setting Setting::parse(std::string saved, const std::string& file, const FileSource& files) {
    toml::table table;
    try {
        table = toml::parse(clean_settings_text(std::move(saved), file));
    } catch (const toml::parse_error& error) {
        throw Error{{file, error.source().begin.line, error.source().begin.column},
                    fmt::format("not valid TOML: {}", error.description()),
                    "write key = value, with text in straight quotes, a decimal point in numbers, "
                    "and a Windows path in 'single quotes'"};
    }
    SettingReader reader{file, files, std::nullopt};
    const Setting root = reader.read(table, "", "", {1, 1});
    const Setting* format = root.find("format");
    if (format == nullptr) {
        throw Error{root.where(), "the file does not say its format", "start it with: format = 1"};
    }
    if (format->integer(1, 1'000'000) > newest_format) {
        format->fail("is newer than this version of Feedwright reads", "update Feedwright");
    }
    if (const Setting* units = root.find("units")) {
        reader.units = units->choice<Units>(units_names);
    }
    return reader.read(table, "", "", {1, 1});
}

void Setting::fail(const std::string& problem, const std::string& remedy) const {
    throw Error{where_,
                full_key_.empty() ? "the file " + problem
                                  : fmt::format("'{}' {}", full_key_, problem),
                remedy};
}

void Setting::expect(Type type, const char* what) const {
    if (type_ != type) {
        fail(fmt::format("must be {}", what), fmt::format("write it as {}", what));
    }
}

void Setting::allow(std::initializer_list<std::string_view> keys) const {
    for (const Setting& child : entries()) {
        if (std::ranges::find(keys, child.key_) == keys.end()) {
            const std::vector<std::string> names(keys.begin(), keys.end());
            throw Error{child.where_, fmt::format("unknown key '{}'", child.full_key_),
                        suggestion(child.key_, names)};
        }
    }
}

const Setting* Setting::find(std::string_view key) const {
    const auto found = std::ranges::find(entries(), key, &Setting::key_);
    return found == children_.end() ? nullptr : &*found;
}

const Setting& Setting::at(std::string_view key) const {
    const Setting* found = find(key);
    if (found == nullptr) {
        fail(fmt::format("has no '{}'", key), fmt::format("add {} = ...", key));
    }
    return *found;
}

const std::vector<Setting>& Setting::entries() const {
    expect(Type::table, "a table, as in [name] or { key = value }");
    return children_;
}

const std::vector<Setting>& Setting::list() const {
    expect(Type::list, "a list, as in [1, 2] or, for tables, [[name]]");
    return children_;
}

const std::vector<Setting>& Setting::list(std::size_t size) const {
    if (list().size() != size) {
        fail(fmt::format("has {} values", children_.size()), fmt::format("give {}", size));
    }
    return children_;
}

const std::string& Setting::text() const {
    expect(Type::text, "text in quotes");
    return text_;
}

bool Setting::flag() const {
    expect(Type::flag, "true or false");
    return number_ != 0;
}

double Setting::number() const {
    expect(Type::number, "a number");
    if (!(std::abs(number_) < 1e15)) {
        fail("is not a usable number", "give a finite number, or leave the key out");
    }
    return number_;
}

double Setting::positive() const {
    if (number() <= 0) {
        fail("must be greater than zero", "give a positive number");
    }
    return number_;
}

double Setting::non_negative() const {
    if (number() < 0) {
        fail("cannot be negative", "give zero or more");
    }
    return number_;
}

int Setting::integer(int least, int most) const {
    if (number() != std::floor(number_) || number_ < least || number_ > most) {
        fail(fmt::format("cannot be {}", number_),
             fmt::format("give a whole number from {} to {}", least, most));
    }
    return static_cast<int>(number_);
}

double Setting::quantity(Dimension dimension) const {
    if (is_text()) {
        const auto value = read_quantity(text_, dimension);
        if (!value || !(std::abs(*value) < 1e15)) {
            fail(fmt::format("has a wrong number or unit: \"{}\"", text_),
                 fmt::format("give a number and one of {}", units_of(dimension)));
        }
        return *value;
    }
    using enum Dimension;
    if (dimension != length && dimension != feed && dimension != acceleration &&
        dimension != jerk && dimension != surface_speed) {
        return number();
    }
    if (!units_) {
        fail("has no unit", R"(add units = "mm" or units = "inch" at the top of the file)");
    }
    if (dimension == surface_speed) {
        return number() * (*units_ == Units::inch ? 0.3048 : 1);
    }
    return number() * mm_per_unit(*units_);
}

double Setting::positive(Dimension dimension) const {
    const double value = quantity(dimension);
    if (value <= 0) {
        fail("must be greater than zero", "give a positive value, or leave the key out");
    }
    return value;
}

double Setting::non_negative(Dimension dimension) const {
    const double value = quantity(dimension);
    if (value < 0) {
        fail("cannot be negative", "give zero or more");
    }
    return value;
}

std::optional<double> Setting::positive_at(std::string_view key, Dimension dimension) const {
    const Setting* found = find(key);
    return found != nullptr ? std::optional{found->positive(dimension)} : std::nullopt;
}

std::filesystem::path Setting::path() const {
    std::string relative = text();
    std::ranges::replace(relative, '\\', '/');
    return std::filesystem::path{where_.file}.parent_path() / relative;
}

std::size_t Setting::index_in(std::span<const std::string_view> names) const {
    for (std::size_t i = 0; i < names.size(); ++i) {
        if (name_key(names[i]) == name_key(text())) {
            return i;
        }
    }
    const std::vector<std::string> candidates(names.begin(), names.end());
    fail(fmt::format("cannot be \"{}\"", text_), suggestion(text_, candidates));
}

} // namespace feedwright::inline core
