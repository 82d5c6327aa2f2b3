#include "core/files.hpp"
#include "optimizer/job/setup.hpp"
#include "tests/catch.hpp"
#include "tests/support/outside.hpp"
#include "tests/support/reading.hpp"

#include <fmt/core.h>
#include <zip.h>

namespace feedwright::test {
namespace {

/// A program that cuts with T1 and T2, with these comments.
Run run_with_library(const std::filesystem::path& library, const std::string& comments = "",
                     Job job = {}) {
    job.library_file = library;
    const Setup setup = load_setup(disk_files(), job);
    Program program = open_program(
        "part.nc", comments + "\nG21\nT1 M6\nS900 M3\nG1 X9. F90.\nT2 M6\nG1 X1.\nM30\n", setup);
    return run_program(program, setup.job);
}

std::string fusion_entry(int number, const std::string& type, const std::string& geometry,
                         const std::string& unit = "millimeters") {
    return fmt::format(
        R"({{"type": "{}", "unit": "{}", "BMC": "carbide", "geometry": {{{}}}, "post-process": {{"number": {}}}}})",
        type, unit, geometry, number);
}

const std::string fusion_library =
    R"({"data": [{"type": "holder"}, )" +
    fusion_entry(1, "bull nose end mill", R"("DC": 0.5, "RE": 0.03, "NOF": 3, "LCF": 1, "LB": 1.5)",
                 "inches") +
    ", " + fusion_entry(2, "drill", R"("DC": 6.8, "SIG": 135, "RE": 0)") + "]}";

std::string zipped(const TemporaryFolder& folder, const std::string& member,
                   const std::string& text) {
    std::string path = (folder.path() / "library.tools").string();
    zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    zip_file_add(archive, member.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0),
                 0);
    REQUIRE(zip_close(archive) == 0);
    return path;
}

} // namespace

using Catch::Matchers::Contains;

TEST_CASE("a Fusion library gives each tool in its own units, zipped or not") {
    const TemporaryFolder folder;
    for (const std::string& file : {folder.write("library.json", fusion_library),
                                    zipped(folder, "tools.json", fusion_library)}) {
        const Run run = run_with_library(file);
        CHECK(run.tool(1).kind == ToolKind::bull_mill);
        CHECK(run.tool(1).diameter->mm() == Approx(12.7));
        CHECK(run.tool(1).stickout->mm() == Approx(38.1));
        CHECK(run.tool(1).flutes == 3);
        CHECK(run.tool(2).point_angle == Angle::from_degrees(135));
        CHECK(run.tool(2).material == ToolMaterial::carbide);
        CHECK(run.diagnostics.empty());
    }
}

TEST_CASE("a job beats a library, which beats the comments with a warning") {
    const TemporaryFolder folder;
    const std::string file = folder.write("library.json", fusion_library);
    Job job;
    job.tools[2].tool.material = ToolMaterial::hss;
    const Run run = run_with_library(file, "(T1 D=10. CR=0. - FLAT END MILL)", job);
    CHECK(run.tool(1).diameter->mm() == Approx(12.7));
    CHECK_THAT(
        all_said(run.diagnostics),
        Contains("T1 is a 12.7 mm bull-mill here and a 10 mm end-mill in the program's comments"));
    CHECK(run.tool(2).material == ToolMaterial::hss);
    CHECK(run.tool(2).diameter->mm() == 6.8);
}

TEST_CASE("of several tools with one number, only the program's comment can choose") {
    const TemporaryFolder folder;
    const std::string file = folder.write(
        "library.json", R"({"data": [)" + fusion_entry(1, "flat end mill", R"("DC": 6, "NOF": 2)") +
                            ", " + fusion_entry(1, "flat end mill", R"("DC": 8, "NOF": 4)") + "]}");
    CHECK(run_with_library(file, "(T1 D=8. CR=0. - FLAT END MILL)").tool(1).flutes == 4);
    const Run run = run_with_library(file);
    CHECK(!run.tool(1).diameter);
    CHECK_THAT(all_said(run.diagnostics), Contains("2 tools T1"));
}

TEST_CASE("a FreeCAD library finds its bits, with commas and inches") {
    const TemporaryFolder folder;
    std::filesystem::create_directories(folder.path() / "Bit");
    std::filesystem::create_directories(folder.path() / "Library");
    folder.write(
        "Bit/ball.fctb",
        R"({"version": 2, "name": "Ball", "shape": "C:\\Shape\\ballend.fcstd", "attribute": {},
        "parameter": {"Diameter": "0,250 \"", "CuttingEdgeHeight": "12,5 mm", "Flutes": "2", "Material": "HSS"}})");
    const Run run = run_with_library(folder.write(
        "Library/shop.fctl",
        R"({"tools": [{"nr": 1, "path": "ball.fctb"}, {"nr": 2, "path": "gone.fctb"}]})"));
    CHECK(run.tool(1).kind == ToolKind::ball_mill);
    CHECK(run.tool(1).diameter->mm() == Approx(6.35));
    CHECK(run.tool(1).flute_length->mm() == 12.5);
    CHECK(run.tool(1).material == ToolMaterial::hss);
    CHECK_THAT(all_said(run.diagnostics), Contains("gone.fctb of T2 is missing"));
}

TEST_CASE("a LinuxCNC table is in its machine's units, and its D may be wear or nonsense") {
    const TemporaryFolder folder;
    const Job on_inch_machine{.machine = Named{"tormach-1100mx"}};
    const Run run = run_with_library(
        folder.write("a.tbl",
                     "T1 P1 Z+1.5 D0.375 ;3 flute carbide end mill\nt2\tp2 d-0.001 ;1/4 drill\n"),
        "", on_inch_machine);
    CHECK(run.tool(1).diameter->mm() == Approx(9.525));
    CHECK(run.tool(1).flutes == 3);
    CHECK(run.tool(2).diameter->mm() == Approx(6.35));
    const Run doubted =
        run_with_library(folder.write("b.tbl", "T1 P1 D2 ;3/4 end mill\n"), "", on_inch_machine);
    CHECK(!doubted.tool(1).diameter);
    CHECK_THAT(all_said(doubted.diagnostics),
               Contains("b.tbl:1:") && Contains("50.8 mm by its D and 19.05 mm by its comment"));
}

TEST_CASE("a CSV library may have its units in the heading, a column or the cell") {
    const TemporaryFolder folder;
    for (const char* text : {"Tool;Type;Diameter (in);Flutes\nT1;End mill;0,5;4\n",
                             "number,kind,diameter,unit,flutes\n1,end-mill,1/2,inch,4\n",
                             "Our tools\n\nNumber,Description,Dia\n1,4 flute end mill,12.7 mm\n"}) {
        CAPTURE(text);
        const Run run = run_with_library(folder.write("tools.csv", text));
        CHECK(run.tool(1).kind == ToolKind::end_mill);
        CHECK(run.tool(1).diameter.value_or(Length::from_mm(0)).mm() == Approx(12.7));
        CHECK(run.tool(1).flutes == 4);
    }
}

TEST_CASE("a column that is not read, another material and an absurd speed are not passed over") {
    const TemporaryFolder folder;
    const std::string file =
        folder.write("a.csv", "number,material,Top speed,Overhang\n1,carbide,2100,120\n");
    const Run run = run_with_library(file, "(T1 10MM HSS END MILL)");
    CHECK_THAT(all_said(run.diagnostics),
               Contains("not read: Top speed\n") && Contains("carbide here and hss"));
    CHECK(run.tool(1).stickout->mm() == 120);
    CHECK_THAT(refusal([&] {
                   load_tool_library(disk_files(),
                                     folder.write("b.csv", "number;max rpm\n1;12.5\n"));
               }),
               Contains("12.5"));
}

TEST_CASE("a rated speed may have its thousands marked, where that leaves no doubt") {
    const TemporaryFolder folder;
    const auto rated = [&](const std::string& cell) {
        return in_unit(
            run_with_library(folder.write("a.csv", "number;max rpm\n1;" + cell)).tool(1).max_rpm,
            &SpindleSpeed::rpm);
    };
    for (const char* cell : {"12,000", "12.000", "12 000", "12'000", "12\u202F000", "12000.0"}) {
        CAPTURE(cell);
        CHECK(rated(cell) == 12000);
    }
    CHECK(rated("800.000") == 800);
    CHECK_THAT(refusal([&] { rated("800,000"); }), Contains("800,000"));
}

TEST_CASE("pasted blanks and full-width letters in a tool table read as plain ones") {
    const TemporaryFolder folder;
    for (const std::string& file :
         {folder.write("a.csv", "number,diameter,material\n\u200B1,\u00A0１２．７,ＨＳＳ\n"),
          folder.write("a.tbl", "T1\u00A0P1\u3000Z\u22124 D12.7 ;ＨＳＳ end mill\n")}) {
        CAPTURE(file);
        const Run run = run_with_library(file);
        CHECK(run.tool(1).diameter.value_or(Length::from_mm(0)).mm() == Approx(12.7));
        CHECK(run.tool(1).material == ToolMaterial::hss);
    }
}

TEST_CASE("a damaged or oversized library is refused with its cause") {
    const TemporaryFolder folder;
    const auto cause = [&](const std::string& name, const std::string& bytes) {
        return refusal([&] { load_tool_library(disk_files(), folder.write(name, bytes)); });
    };
    const std::string archive = read_file(zipped(folder, "tools.json", fusion_library));
    CHECK_THAT(cause("a.tools", archive.substr(0, archive.size() / 2)),
               Contains("a.tools") && Contains("cut short"));
    std::string flipped = archive;
    flipped[70] = static_cast<char>(~flipped[70]);
    CHECK_THAT(cause("a.tools", flipped), Contains("zip archive cannot be read"));
    CHECK_THAT(cause("a.tools", read_file(zipped(folder, "readme.txt", "x"))),
               Contains("no JSON file"));
    CHECK_THAT(cause("a.tools", read_file(zipped(folder, "tools.json",
                                                 std::string(largest_library_bytes + 1, ' ')))),
               Contains("64 MiB"));
    std::filesystem::resize_file(folder.write("huge.json", "{"), largest_library_bytes + 1);
    CHECK_THAT(refusal([&] { load_tool_library(disk_files(), folder.path() / "huge.json"); }),
               Contains("64 MiB"));
    CHECK_THAT(cause("a.json", fusion_library.substr(0, 90)), Contains("cut short"));
    CHECK_THAT(cause("a.json", "{\n\"data\": [}"), Contains("a.json:2:10"));
    CHECK_THAT(cause("a.json", std::string(100'000, '[')), Contains("nested too deeply"));
    CHECK_THAT(cause("a.json", replaced(fusion_library, "6.8", "-6.8")),
               Contains("DC of entry 3 is -6.8 mm"));
    CHECK_THAT(cause("a.json", replaced(fusion_library, "6.8", "[1]")),
               Contains("DC of entry 3 cannot be [1]"));
    CHECK_THAT(cause("a.tbl", "T1 P1\nT2 P2 Dsix\n"), Contains("a.tbl:2:") && Contains("DSIX"));
    CHECK_THAT(cause("a.csv", "number,diameter\n1,wide\n"),
               Contains("a.csv:2:") && Contains("wide"));
    CHECK_THAT(cause("a.csv", ""), Contains("empty"));
}

TEST_CASE("the real tool libraries are read, or refused by name") {
    const auto folder = shared_folder("programs/toollib");
    if (!folder) {
        return;
    }
    std::map<std::string, std::size_t> counts;
    for (const auto& file : files_under(*folder)) {
        const std::string cause = refusal([&] {
            counts[file.filename().string()] = load_tool_library(disk_files(), file).tools.size();
        });
        CAPTURE(file, cause);
        CHECK((cause.empty() || mentions(cause, "remedy")));
    }
    CHECK(counts.size() >= 15);
    // The bits of this library have been renamed, and cutsim's table is not LinuxCNC's.
    CHECK_FALSE(counts.contains("knipknap__Default.fctl"));
    CHECK_FALSE(counts.contains("KASUYASU__Tool_table.tbl"));
    // Counted in the files.
    CHECK(counts["jamwaffles__non-ferrous.tools"] == 13);
    CHECK(counts["jamwaffles__non-ferrous.tbl"] == 13);
    CHECK(counts["rr1706__Tormach_Library.json"] == 18);
    // One shop's table was made from its Fusion library.
    const Run by_table = run_with_library(*folder / "jamwaffles__non-ferrous.tbl");
    const Run by_fusion = run_with_library(*folder / "jamwaffles__non-ferrous.tools");
    CHECK(by_table.tool(1).diameter == by_fusion.tool(1).diameter);
    CHECK(by_fusion.tool(1).diameter->mm() == 3);
}

} // namespace feedwright::test
