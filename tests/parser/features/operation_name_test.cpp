#include "parser/features/operation_name.hpp"

#include "tests/catch.hpp"

#include <initializer_list>
#include <utility>

namespace feedwright::test {
namespace {

parser::OperationName name_in_comment(const char* comment) {
    INFO(comment);
    const auto name = parser::read_operation_name(comment);
    REQUIRE(name);
    return *name;
}

void check_named_pass(parser::Pass pass, std::initializer_list<const char*> comments) {
    for (const char* comment : comments) {
        INFO(comment);
        CHECK(name_in_comment(comment).pass == pass);
    }
}

void check_named_milling(parser::NamedMilling milling,
                         std::initializer_list<const char*> comments) {
    for (const char* comment : comments) {
        INFO(comment);
        CHECK(name_in_comment(comment).milling == milling);
    }
}

TEST_CASE("an operation's name says whether it roughs or finishes") {
    check_named_pass(parser::Pass::roughing,
                     {"ROUGH OUTSIDE", "2D Adaptive3", "RoughPocket", "RGH SLOT",
                      "Operation : AUSSEN_SCHRUPPEN", "Ébauche", "ROUGH FINS"});
    check_named_pass(parser::Pass::finishing,
                     {"FINISH WALLS", "ROUGH AND FINISH BORE", "SEMI-FINISH", "R/F POCKET",
                      "SPRING PASS", "Adaptive finishing", "Vorschlichten", "FIN. FLOOR",
                      "FINISH FLOOR Z=-3", "Begin operation: Finish"});
    check_named_pass(parser::Pass::unnamed,
                     {"THROUGH POCKET", "SURFACE ROUGHNESS", "SPRING SEAT", "WALLS AFTER ROUGHING",
                      "DO NOT ROUGH HERE", "3/4 ROUGHING END MILL"});
}

TEST_CASE("an operation's name says what kind of milling it is") {
    check_named_milling(parser::NamedMilling::facing,
                        {"Face2", "FACING TOP", "MillFace", "PLANEN"});
    check_named_milling(parser::NamedMilling::contouring,
                        {"2D Contour4", "Profile003", "CONTOUR FACE"});
    check_named_milling(parser::NamedMilling::pocketing,
                        {"Pocket_Shape002", "POCKET CONTOUR", "TASCHE 2"});
    check_named_milling(parser::NamedMilling::none,
                        {"SURFACE 3", "SPOT FACE", "CHAMFER FACE", "Drill1"});
}

TEST_CASE("an operation's name loses the post's decoration") {
    for (const auto& [comment, text] : std::initializer_list<std::pair<const char*, const char*>>{
             {"Begin operation: Lid", "Lid"},
             {"Operation : CAVITY_2", "CAVITY_2"},
             {"No. 2: Part 1", "Part 1"},
             {" *** DRILL CORNERS *** ", "DRILL CORNERS"},
             {"--- SLOT 1/4\" ---", "SLOT 1/4\""},
         }) {
        INFO(comment);
        CHECK(name_in_comment(comment).text == text);
        CHECK(name_in_comment(comment).certain);
    }
    CHECK_FALSE(name_in_comment("LEFT EAR").certain);
    CHECK_FALSE(name_in_comment("10mm windows").certain);
}

TEST_CASE("bookkeeping is no operation's name") {
    for (const char* comment : {"",
                                "  ",
                                "==========",
                                "14/03/2021 9:15 AM",
                                "DATE - MAR. 14 2021",
                                "REV.",
                                "REV. C",
                                "D:\\JOBS\\ROUGH.NC",
                                "/srv/cam/pocket.ngc",
                                "G1 X5. F200",
                                "M6 T3",
                                "#101=4",
                                "BEGIN CUTTING",
                                "END ROUGHING",
                                "Begin postamble",
                                "Finish operation: Pocket",
                                "Post Processor: linuxcnc_post",
                                "Helix to depth: -2.0",
                                "pocket_depth = 4",
                                "COOLANT OFF",
                                "Tool change",
                                "FEEDWRIGHT OFF"}) {
        INFO(comment);
        CHECK_FALSE(parser::read_operation_name(comment));
    }
    CHECK_FALSE(parser::read_operation_name(std::string(1'000'000, 'A')));
}

} // namespace
} // namespace feedwright::test
