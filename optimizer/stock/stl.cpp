#include "core/encoding.hpp"
#include "core/text.hpp"
#include "optimizer/stock/stock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

namespace feedwright::optimizer {
namespace {

constexpr std::size_t stl_header_bytes = 84;
constexpr std::size_t stl_facet_bytes = 50;
constexpr const char* export_again = "export the stock again, as one closed solid";

std::uint32_t little_endian(std::string_view bytes, std::size_t at) {
    std::uint32_t value = 0;
    for (std::size_t i = 4; i-- > 0;) {
        value = value << 8U | static_cast<unsigned char>(bytes[at + i]);
    }
    return value;
}

std::vector<Triangle> read_binary_stl(std::string_view bytes) {
    std::vector<Triangle> triangles((bytes.size() - stl_header_bytes) / stl_facet_bytes);
    for (std::size_t i = 0; i < triangles.size(); ++i) {
        for (std::size_t value = 0; value < 9; ++value) {
            const std::size_t at = stl_header_bytes + i * stl_facet_bytes + 12 + 4 * value;
            triangles[i].at(value / 3)[value % 3] = std::bit_cast<float>(little_endian(bytes, at));
        }
    }
    return triangles;
}

std::vector<Triangle> read_text_stl(std::string_view text, const std::string& file) {
    std::vector<Triangle> triangles;
    std::size_t corners = 0;
    for (std::size_t at = text.find("VERTEX", text.find("FACET")); at != std::string::npos;
         at = text.find("VERTEX", at), ++corners) {
        at += 6;
        Vec3& corner =
            (corners % 3 == 0 ? triangles.emplace_back() : triangles.back()).at(corners % 3);
        for (std::size_t axis = 0; axis < 3; ++axis) {
            at = std::min(text.find_first_not_of(" \t+", at), text.size());
            const auto [end, failure] =
                std::from_chars(text.data() + at, text.data() + text.size(), corner[axis]);
            if (failure != std::errc{}) {
                const auto line =
                    static_cast<std::uint32_t>(std::ranges::count(text.substr(0, at), '\n') + 1);
                throw Error{{file, line}, "the vertex does not have three numbers", export_again};
            }
            at = end - text.data();
        }
    }
    if (corners % 3 != 0 || text.find("ENDSOLID") == std::string::npos) {
        throw Error{{file}, "the STL file is cut short", export_again};
    }
    return triangles;
}

} // namespace

std::vector<Triangle> read_stl(std::string saved, const std::string& file) {
    const std::size_t promised = saved.size() >= stl_header_bytes ? little_endian(saved, 80) : 0;
    std::vector<Triangle> triangles;
    // Some writers pad the file.
    if (promised > 0 && (saved.size() - stl_header_bytes) / stl_facet_bytes == promised) {
        triangles = read_binary_stl(saved);
    } else {
        const std::size_t size = saved.size();
        const Encoding encoding = detect_encoding(saved);
        const std::string text = upper_case(decode(std::move(saved), encoding));
        if (text.find("FACET") == std::string::npos) {
            throw Error{{file},
                        size < stl_header_bytes || text.find('\0') == std::string::npos
                            ? "this is no STL file, or it has no facets"
                            : fmt::format("the STL file promises {} facets, but has room for {}",
                                          promised, (size - stl_header_bytes) / stl_facet_bytes),
                        export_again};
        }
        triangles = read_text_stl(text, file);
    }
    // The areas of a closed surface, as vectors, sum to nothing.
    Vec3 gap;
    double area = 0;
    for (const auto& [a, b, c] : triangles) {
        if (!(norm(a) + norm(b) + norm(c) < 1e7)) {
            throw Error{{file}, "a vertex is not a usable number", export_again};
        }
        gap = gap + cross(b - a, c - a);
        area += norm(cross(b - a, c - a));
    }
    if (area == 0 || norm(gap) > 1e-4 * area) {
        throw Error{{file},
                    area == 0 ? "the STL file has no facets"
                              : "the STL surface has a hole, or facets that face inward",
                    export_again};
    }
    return triangles;
}

} // namespace feedwright::optimizer
