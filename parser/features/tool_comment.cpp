#include "parser/features/tool_comment.hpp"

#include "parser/features/tool_text.hpp"
#include "parser/features/tool_tokens.hpp"

#include <algorithm>
#include <set>

namespace feedwright::parser {
namespace comment {
namespace {

/// Where the figure of "T3", "TOOL - 3" or "TOOL NO. 3" stands, if one starts at `at`.
std::optional<int> tool_number_position(const Tokens& t, int at) {
    int figure = at + 1;
    if (t[at].is("T")) {
        figure += t[figure].is("=") ? 1 : 0;
        const bool temper = t[at - 1].value >= 1000 || t[at - 2].value >= 1000; // 6061-T6
        if (t[at].attached || (temper && !t.is_break(at - 1)) || (at > 0 && !t[figure].attached)) {
            return std::nullopt;
        }
    } else if (is_among(t[at].text, "TOOL OUTIL WERKZEUG WKZ")) {
        while (is_among(t[figure].text, "- : = # NO NR NUMBER")) {
            ++figure;
        }
        // Mastercam puts the name first: "1/4 DRILL TOOL - 1 DIA. OFF. - 1".
        const bool placed = t.is_break(at - 1) || t[figure + 1].is("DIAOFF") || t[0].is("OP");
        const Role next = t[figure + 1].term.role;
        if (!placed || next == Role::flutes || next == Role::degrees) {
            return std::nullopt;
        }
    } else {
        return std::nullopt;
    }
    const bool in_word = t[figure + 1].attached && t[figure + 1].is_word();
    return t[figure].is_count() && !in_word ? std::optional{figure} : std::nullopt;
}

struct NamedToolNumber {
    std::optional<int> number;
    bool leads = false;   ///< the comment starts with it
    bool several = false; ///< the comment names more than one tool
};

/// Removes the tool's number from the tokens.
NamedToolNumber extract_tool_number(Tokens& t) {
    NamedToolNumber named;
    if (t[0].is_count() && t[1].is("=") && t.has(Role::noun)) { // Vectric: "1 = End Mill {6 mm}"
        named = {t[0].count(), true};
        t.erase(0, 2);
    }
    for (int at = 0; at < t.size(); ++at) {
        const auto figure = tool_number_position(t, at);
        if (!figure) {
            continue;
        }
        named.several = named.several || (named.number && named.number != t[*figure].count());
        named.number = t[*figure].count();
        // What stands between "OP 1" and the tool is the operation's name.
        const int first = t[0].is("OP") && !t[at].is("T") ? 0 : at;
        named.leads = named.leads || first == 0;
        t.erase(first, *figure + 1);
        at = first - 1;
    }
    while (t[0].type == Token::Type::sign && !t[0].is("#")) {
        t.erase(0, 1);
    }
    return named;
}

int end_of_comment_field(const Tokens& t, int at) {
    while (!t.is_break(at)) {
        ++at;
    }
    return at;
}

/// "DRILL FOR M6 TAP" describes a drill.
void drop_purpose_clauses(Tokens& t) {
    for (int at = 0; at < t.size(); ++at) {
        if (t[at].term.role == Role::purpose) {
            int end = at;
            while (!t.is_break(end) && !t[end].is("DIAOFF")) {
                ++end;
            }
            t.erase(at, end);
        }
    }
}

/// Keeps "1/2 EM" of "1/2 EM ROUGH POCKET", and nothing of "SPOT DRILL 1/2 HOLES".
void drop_prose_fields(Tokens& t) {
    for (int start = 0; start < t.size(); start = end_of_comment_field(t, start) + 1) {
        bool sized = false;
        bool described = false;
        for (int at = start; !t.is_break(at); ++at) {
            if (t[at].term.role == Role::prose) {
                t.erase(described ? at : start, end_of_comment_field(t, at));
                break;
            }
            sized = sized || t[at].is_number();
            described = described || t[at].is("=") ||
                        (sized && t[at].term.names_kind() && t[at].term.role != Role::feature);
        }
    }
}

/// The kind that forbids most, if a word names one. It wins over any other word.
std::optional<ToolKind> restricting_kind(const Tokens& t) {
    const bool tap =
        std::ranges::any_of(t, [](const Token& word) { return word.term.kind == ToolKind::tap; });
    for (const ToolKind kind :
         {ToolKind::undercut_mill, ToolKind::form_mill, ToolKind::non_cutting, ToolKind::probe}) {
        for (int at = 0; at < t.size(); ++at) {
            const bool point_angle = t[at].is("TAPER") && t[at + 1].is("="); // Fusion
            const bool of_tap = tap && is_among(t[at].text, "FORM TAPER TAPERED SAE");
            if (t[at].term.kind == kind && !point_angle && !of_tap) {
                return kind;
            }
        }
    }
    return std::nullopt;
}

/// The one kind that the words agree on, the particular winning over the general.
ToolKind agreed_kind(const Tokens& t) {
    std::set<ToolKind> kinds;
    for (const Token& word : t) {
        if (word.term.role == Role::with) {
            break;
        }
        kinds.insert(word.term.kind);
    }
    kinds.erase(ToolKind::unknown);
    kinds.erase(ToolKind::form_mill); // restricting_kind() has ruled it out
    const auto has_any = [&](std::initializer_list<ToolKind> wanted) {
        return std::ranges::any_of(wanted, [&](ToolKind kind) { return kinds.contains(kind); });
    };
    if (has_any({ToolKind::spot_drill, ToolKind::centre_drill})) {
        kinds.erase(ToolKind::drill);
    }
    if (has_any({ToolKind::drill}) &&
        has_any({ToolKind::counterbore, ToolKind::countersink, ToolKind::chamfer_mill})) {
        return ToolKind::form_mill; // a combination tool
    }
    if (has_any({ToolKind::ball_mill, ToolKind::bull_mill, ToolKind::face_mill,
                 ToolKind::chamfer_mill, ToolKind::engraver, ToolKind::thread_mill})) {
        kinds.erase(ToolKind::end_mill);
    }
    if (has_any({ToolKind::ball_mill})) {
        kinds.erase(ToolKind::engraver);
    }
    return kinds.size() == 1 ? *kinds.begin() : ToolKind::unknown;
}

/// What the figures add to the words: a corner radius makes a bull mill, an angle a taper.
ToolKind kind_by_figures(const Tool& tool, const Tokens& t, const Figures& figures) {
    ToolKind kind = tool.kind;
    // The plain word for a milling cutter means an end mill, at an end mill's size.
    if (kind == ToolKind::unknown && tool.diameter && tool.diameter->mm() <= 20 &&
        !figures.thread && t.has("FRAESER FREZA FRAISE FRESA") &&
        std::ranges::all_of(t, [](const Token& word) {
            return word.term.kind == ToolKind::unknown &&
                   (!word.is_word() || word.term.role != Role::none || word.text.size() <= 2);
        })) {
        kind = ToolKind::end_mill;
    }
    const bool straight =
        kind == ToolKind::end_mill || kind == ToolKind::ball_mill || kind == ToolKind::bull_mill;
    const bool corner_chamfer = t.has(Role::with) || t.has("W");
    if (straight && figures.angle_deg > 0.0 && !corner_chamfer) {
        // A wider angle may be a helix, a shoulder or a point.
        return figures.angle_deg <= 20.0 ? ToolKind::form_mill : ToolKind::unknown;
    }
    if (kind == ToolKind::end_mill && tool.diameter && !tool.corner_radius &&
        !figures.radii.empty()) {
        return ToolKind::bull_mill; // the radius may be in either unit
    }
    if (kind == ToolKind::end_mill && tool.corner_radius > Length{}) {
        if (!tool.diameter) {
            return ToolKind::unknown; // "1/8 RADIUS END MILL" may round a corner
        }
        const bool full = tool.corner_radius->mm() > 0.49 * tool.diameter->mm();
        return full ? ToolKind::ball_mill : ToolKind::bull_mill;
    }
    return kind;
}

Tool described_tool(const Tokens& t, ToolKind kind, const Figures& figures, Units units) {
    Tool tool;
    tool.kind = kind;
    tool.indexable = t.has(Role::indexable) || t.has("UDRILL CHAMDRILL");
    const bool carbide = t.has(Role::carbide) || t.has("CEM");
    if (carbide != t.has(Role::hss) && !t.has(Role::tipped)) {
        tool.material = carbide ? ToolMaterial::carbide : ToolMaterial::hss;
    }
    const auto [fewest, most] = std::minmax_element(figures.flutes.begin(), figures.flutes.end());
    if (!figures.flutes.empty() && *fewest == *most && *most >= 1 && *most <= 24) {
        tool.flutes = *most;
    }
    if (figures.max_rpm >= 100.0 && figures.max_rpm <= 200'000.0) {
        tool.max_rpm = SpindleSpeed::from_rpm(*figures.max_rpm);
    }
    settle_sizes(figures, units, tool);
    tool.long_reach =
        !tool.stickout && (t.has(Role::long_reach) || t.has("GUNDRILL") || figures.long_series);
    tool.kind = kind_by_figures(tool, t, figures);
    const bool qualifies_corner = t.has(Role::radius) || t.has(Role::with) || t.has("W CORNER");
    tool.is_flat = tool.kind == ToolKind::end_mill && !qualifies_corner &&
                   t.has("FLAT FLATMILL FLATBOTTOM SQ SQUARE");
    return tool;
}

/// Whether text with no tool number before it speaks of a tool, and not of an operation.
bool reads_as_tool_description(const Tokens& t, const Figures& figures, const Tool& tool) {
    const auto unknown_words = std::ranges::count_if(t, [](const Token& word) {
        return word.is_word() && word.term.role == Role::none && word.text.size() > 2;
    });
    const bool detailed = tool.flutes || tool.material;
    if (unknown_words > (tool.diameter ? 4 : 1) + (detailed ? 2 : 0)) {
        return false;
    }
    if (tool.diameter && (detailed || t.has(Role::tool_diameter))) {
        return true;
    }
    if (t.has(Role::noun) || t.has("TOOL")) {
        // "end mill radius" is a remark on a variable.
        const bool remark =
            std::ranges::none_of(t, &Token::is_number) && t[t.size() - 1].term.is_label();
        return (tool.kind != ToolKind::unknown && !remark) || (tool.diameter && t.has(Role::noun));
    }
    if (t.has(Role::verb)) {
        // "SPOT DRILL 1/4" may give the size of the hole, and "DRILL .25" its depth.
        const bool drill_size = tool.kind == ToolKind::drill &&
                                std::ranges::any_of(figures.sizes, [](const Token& size) {
                                    return size.units || size.form == Token::Form::fraction;
                                });
        const bool sized_after = tool.diameter && (!figures.diameters.empty() || drill_size);
        return figures.size_leads || sized_after || detailed ||
               (figures.thread && tool.kind == ToolKind::tap);
    }
    const bool form = tool.kind == ToolKind::form_mill || tool.kind == ToolKind::undercut_mill;
    const bool of_part =
        form || tool.kind == ToolKind::counterbore ||
        (tool.kind == ToolKind::chamfer_mill && tool.diameter < Length::from_mm(6));
    return t.has(Role::feature) && (detailed || (figures.size_leads && tool.diameter && !of_part));
}

/// Whether anything but code and punctuation follows the tool's number.
bool says_something(const Tokens& t, const Tool& tool) {
    return tool.diameter || tool.flutes || tool.kind != ToolKind::unknown ||
           std::ranges::any_of(t, [](const Token& word) {
               return word.is_word() && word.text.size() > 2 && !word.term.is_label();
           });
}

/// Comments of a fixed form that give a diameter and no more.
std::optional<Length> diameter_of_fixed_form(const Tokens& t, Units units) {
    // FreeCAD writes millimetres here, whatever the program's units.
    if (t[0].is("COMPENSATED") && t[1].is("TOOLPATH") && t[2].is("DIAMETER") && t[4].value > 0) {
        return Length::from(t[4].value, t[4].units.value_or(Units::mm));
    }
    // CutViewer's "TOOL/MILL,diameter,...". Some posts write it in millimetres in an inch
    // program, and some write a tiny dummy.
    if (t[0].is("TOOL") && t[1].is("/") && is_among(t[2].text, "MILL DRILL") && t[3].is(",") &&
        t[5].is(",") && units == Units::mm && t[4].value >= 0.5) {
        return Length::from_mm(t[4].value);
    }
    return std::nullopt;
}

} // namespace
} // namespace comment

std::optional<ToolComment> read_tool_comment(std::string_view text, Units units) {
    using namespace comment;
    if (text.size() > longest_comment || text.find('\\') != std::string_view::npos) {
        return std::nullopt;
    }
    text = undecorated(text);
    // SolidWorks CAM puts the holder first, as in "C40-M20EM3] 20MM CRB 2FL".
    if (const std::size_t end = text.find_first_of(" []");
        end != std::string_view::npos && text.substr(end).starts_with("] ")) {
        text.remove_prefix(end + 2);
    }
    Tokens tokens{text};
    ToolComment read;
    if (const auto diameter = diameter_of_fixed_form(tokens, units);
        diameter && diameter->mm() <= 400) {
        read.tool.diameter = diameter;
        return read;
    }
    const NamedToolNumber named = extract_tool_number(tokens);
    const auto speaks_of_tool = [](const Token& word) {
        return word.term.names_kind() || word.term.role == comment::Role::flutes ||
               word.term.role == comment::Role::tool_diameter;
    };
    if (named.several || (!named.number && std::ranges::none_of(tokens, speaks_of_tool))) {
        return std::nullopt;
    }
    drop_purpose_clauses(tokens);
    const bool listed = named.leads || (named.number && tokens.has("| DIAOFF"));
    const bool note = tokens.has(comment::Role::prose);
    if (note && !listed) {
        return std::nullopt;
    }
    const auto restricting = restricting_kind(tokens);
    const Tokens whole = tokens;
    drop_prose_fields(tokens);
    const ToolKind kind = restricting.value_or(agreed_kind(tokens));
    const Figures figures = read_figures(tokens, kind, named.number);
    read.number = named.number;
    read.tool = described_tool(tokens, kind, figures, units);
    if (note) {
        // A warning holds even in a note that is otherwise dropped: "T2 1/2 EM - USE EXTENDED
        // HOLDER".
        const Tool noted =
            described_tool(whole, kind, read_figures(whole, kind, named.number), units);
        read.tool.indexable = noted.indexable;
        read.tool.long_reach = noted.long_reach && !read.tool.stickout;
        read.tool.max_rpm = noted.max_rpm;
    }
    const bool stated = read.tool.kind != ToolKind::unknown || read.tool.diameter;
    if (listed ? !stated && (note || !says_something(tokens, read.tool))
               : !reads_as_tool_description(tokens, figures, read.tool)) {
        return std::nullopt;
    }
    read.tool.description = text;
    return read;
}

std::optional<int> read_commented_tool_change(std::string_view text) {
    if (text.size() > comment::longest_comment) {
        return std::nullopt;
    }
    const comment::Tokens t{comment::undecorated(text)};
    const int first = t[0].is("N") && t[1].is_count() ? 2 : 0;
    if (t.size() != first + 4) {
        return std::nullopt;
    }
    const int change = t[first].is("M") ? first : first + 2;
    const int tool = t[first].is("M") ? first + 2 : first;
    if (t[change].is("M") && t[change + 1].is_count() && t[change + 1].count() == 6 &&
        t[tool].is("T") && t[tool + 1].is_number() && t[tool + 1].value < 1e6 &&
        t[tool + 1].value == t[tool + 1].count()) { // some FreeCAD versions write "T3.0"
        return t[tool + 1].count();
    }
    return std::nullopt;
}

} // namespace feedwright::parser
