// The words that describe tools, in the languages that we read.
#include "parser/features/tool_tokens.hpp"

#include "parser/features/tool_text.hpp"

#include <array>
#include <unordered_map>
#include <unordered_set>

namespace feedwright::parser::comment {
namespace {

// The longest phrase wins, so FORM TAP is a tap although FORM alone marks a form tool.
// "Slot mill" is what Fusion calls a T-slot cutter; a "slot drill" is an end mill.
constexpr std::array<std::pair<Term, std::string_view>, 62> term_groups{{
    {{Role::noun, ToolKind::drill},
     "TWISTDRILL DRILLBIT JOBBERDRILL STUBDRILL BOHRER SPIRALBOHRER SVERLO SVERL FORET BROCA "
     "WIERTLO UDRILL GUNDRILL CHAMDRILL"},
    {{Role::verb, ToolKind::drill}, "DRILL DRL TAPDRILL"},
    {{Role::noun, ToolKind::spot_drill}, "SPOTTER SPOTTINGDRILL ANBOHRER NCANBOHRER FORETAPOINTER"},
    {{Role::verb, ToolKind::spot_drill}, "SPOTDRILL SPOTDRL NCSPOT"},
    {{Role::feature, ToolKind::spot_drill}, "SPOT"},
    {{Role::noun, ToolKind::centre_drill},
     "ZENTRIERBOHRER ZENTRIERER CENTROVKA SVERLOCENTR SVERLCENTR CENTROVOCHNOE FORETACENTRER"},
    {{Role::verb, ToolKind::centre_drill},
     "CENTERDRILL CENTREDRILL CTRDRILL CDRILL DRILLCENTER DRILLCENTRE"},
    {{Role::noun, ToolKind::countersink}, "KEGELSENKER ZENKOVKA AVELLANADOR"},
    {{Role::feature, ToolKind::countersink}, "COUNTERSINK CSINK CSK CSNK"},
    {{Role::noun, ToolKind::counterbore}, "FLACHSENKER ZAPFENSENKER CEKOVKA"},
    {{Role::feature, ToolKind::counterbore}, "COUNTERBORE CBORE SPOTFACE SPOTFACER"},
    {{Role::noun, ToolKind::reamer}, "REAMER REIBAHLE RAZVERTKA ALESOIR ESCARIADOR"},
    {{Role::feature, ToolKind::reamer}, "REAM"},
    {{Role::noun, ToolKind::boring_bar},
     "BORINGBAR BORINGHEAD BORINGTOOL BOREBAR BOHRSTANGE AUSDREHKOPF MIKROBOR"},
    {{Role::verb, ToolKind::boring_bar}, "RASTOCHKA"},
    {{Role::noun, ToolKind::tap},
     "TAPRH TAPLH RIGHTHANDTAP LEFTHANDTAP FORMTAP FORMINGTAP ROLLTAP CUTTAP TAPERTAP "
     "GEWINDEBOHRER GEWINDEFORMER METCHIK TARAUD"},
    {{Role::verb, ToolKind::tap}, "TAP"},
    {{Role::noun, ToolKind::end_mill},
     "ENDMILL EM EMILL CEM FLATMILL SLOTDRILL ROUGHER SCHAFTFRAESER SCHRUPPFRAESER "
     "SCHLICHTFRAESER LANGLOCHFRAESER FRAISEARAINURER KONCEVAYA"},
    {{Role::noun, ToolKind::ball_mill},
     "BALLMILL BALLNOSE BALLNOSED BALLEND BALLENDMILL KUGELFRAESER VOLLRADIUSFRAESER "
     "HEMISPHERIQUE ROUNDNOSE ROUNDNOSED BNEM KUGELKOPFFRAESER FRAISEBOULE"},
    {{Role::feature, ToolKind::ball_mill},
     "BALL BM BN SPHERE SPHERICAL FULLRAD FULLRADIUS KUGEL SFERA SFERICHESKAYA ESFERICA"},
    {{Role::noun, ToolKind::bull_mill}, "BULLMILL BULLNOSE TORUSFRAESER TORIQUE"},
    {{Role::feature, ToolKind::bull_mill}, "BULL TORUS TOROIDAL RADIUSED"},
    {{Role::noun, ToolKind::face_mill},
     "SHELLMILL SHELLENDMILL FLYCUTTER FACECUTTER PLANFRAESER MESSERKOPF FRAISEASURFACER "
     "TORCEVAYA SURFACINGBIT"},
    {{Role::verb, ToolKind::face_mill}, "FACEMILL"},
    {{Role::noun, ToolKind::chamfer_mill}, "FASENFRAESER FASFRAESER ENTGRATER FRAISEACHANFREINER"},
    {{Role::verb, ToolKind::chamfer_mill}, "CHAMFERMILL CHAMFMILL CHAMMILL"},
    {{Role::feature, ToolKind::chamfer_mill}, "CHAMFER CHAMF CHMF FASK FASKA"},
    {{Role::noun, ToolKind::engraver},
     "ENGRAVER VBIT VCUTTER GRAVIERSTICHEL GRAVIERFRAESER STICHEL"},
    {{Role::feature, ToolKind::engraver}, "ENGRAVE ENGRAVING"},
    {{Role::noun, ToolKind::thread_mill}, "GEWINDEFRAESER REZBOFREZA FRAISEAFILETER"},
    {{Role::verb, ToolKind::thread_mill}, "THREADMILL THDMILL THREADENDMILL"},
    {{Role::noun, ToolKind::form_mill},
     "FORMDRILL STEPDRILL STEPPEDDRILL SUBLAND PORTINGTOOL CONTOURCUTTER PROFILECUTTER "
     "RADIUSCUTTER CIRCLESEGMENT STUFENBOHRER FORMFRAESER PROFILFRAESER RADIENFRAESER "
     "VIERTELKREISFRAESER KONUSFRAESER STUPENCHATOE STYPENCHATOE"},
    {{Role::verb, ToolKind::form_mill},
     "FORMMILL RADIUSMILL TAPEREDMILL TAPERMILL DRILLMILL MILLDRILL"},
    {{Role::feature, ToolKind::form_mill},
     "FORM STEP STEPPED PORT PORTING SAE CORNERROUNDING CORNERROUNDER CORNERROUND ROUNDOVER "
     "OGEE CONVEX CONCAVE TAPER TAPERED CONICAL KONISCH BARREL"},
    {{Role::noun, ToolKind::undercut_mill},
     "LOLLIPOP LOLLYPOP WOODRUFF SLITTINGSAW SLITTER KEYCUTTER SLOTCUTTER SLOTTINGCUTTER "
     "SIDEANDFACE TNUTFRAESER TNUTENFRAESER SCHEIBENFRAESER SCHWALBENSCHWANZFRAESER SAEGEBLATT "
     "FREZADISK DISKOVAYA"},
    {{Role::verb, ToolKind::undercut_mill}, "SLOTMILL"},
    {{Role::feature, ToolKind::undercut_mill},
     "TSLOT TEESLOT DOVETAIL KEYSEAT KEYWAY KEYHOLE UNDERCUT UNDERCUTTING SAW DOUBLEANGLE "
     "BACKCHAMFER BACKSPOTFACE BACKBORE BACKBORING"},
    {{Role::noun, ToolKind::probe},
     "SPINDLEPROBE TOUCHPROBE RENISHAWPROBE MESSTASTER TASTER PALPEUR EDGEFINDER"},
    {{Role::feature, ToolKind::probe}, "PROBE"},
    {{Role::noun, ToolKind::non_cutting}, "CHIPFAN FLEXHONE BURNISHER RASKATKA BUERSTE DRAGKNIFE"},
    {{Role::feature, ToolKind::non_cutting}, "FAN BRUSH HONE BURNISH BURNISHING"},
    {{Role::noun}, "FRAESER FREZA FRAISE FRESA CUTTER BIT REZEC"},
    {{Role::feature}, "MILL"},
    {{Role::plain},
     "TOOL TC FLAT SQ SQUARE STUB STUBBY SHORT JOBBER SOLID COATED SPIRAL UPCUT DOWNCUT ROUGH "
     "ROUGHING FINISH FINISHING FINISHER CHERN CHIST CENTERCUTTING CENTRECUTTING THRUCOOLANT "
     "COOLANTTHRU THROUGHCOOLANT TSC TAPERSHANK SPIRALFLUTE SPIRALPOINT STRAIGHTFLUTE "
     "FLATBOTTOM RIGHTHAND LEFTHAND CARBIDECREATE CHANGETOOL NEXTTOOL WEARCOMP CONTROLCOMP UNC "
     "UNF DESC MAT"},
    {{Role::carbide}, "CARBIDE CARB CRB VHM HARTMETALL CARBURE"},
    {{Role::hss}, "HSS HSSE HSSCO HSCO COBALT HIGHSPEEDSTEEL"},
    {{Role::tipped}, "TIPPED BRAZED CARBIDESHANK PCD"},
    {{Role::indexable},
     "INDEXABLE INDEX INSERT INSERTS INSERTED SPADE MODULAR REPLACEABLE EXCHANGEABLE WSP "
     "WENDEPLATTE WENDEPLATTEN APKT APKX APMT SEHT SEKT SOMT SPMG WCMX RPMT"},
    {{Role::long_reach},
     "LONG XLONG XL EXTENDED EXTENSION LONGREACH EXTREACH EXTENDEDREACH TAPERLENGTH AIRCRAFT "
     "DEEPHOLE NECKED LANG LANGER UEBERLANG LONGUE"},
    {{Role::other_size},
     "NPT NPTF NPS NPSF BSP BSPP BSPT PIPE STI HELICOIL CLEARANCE CLR KERNLOCH"},
    {{Role::diameter}, "D DIA DIAM DIAMETER DIAMETRE DURCHMESSER DC"},
    {{Role::tool_diameter},
     "TOOLDIA TOOLDIAM TOOLDIAMETER CUTTERDIA CUTTERDIAMETER CUTTINGDIA CUTTINGDIAMETER"},
    {{Role::radius}, "R CR RAD RADIUS CORNERRAD CORNERRADIUS TIPRADIUS ECKENRADIUS"},
    {{Role::flute_length},
     "LOC FLUTELEN FLUTELENGTH LENGTHOFCUT CUTTINGLENGTH CUTLENGTH SCHNEIDENLAENGE"},
    {{Role::stickout},
     "STICKOUT STKOUT MINSTICKOUT MINSTKOUT OOH OUTOFHOLDER OVERHANG PROJECTION FLUTEEXT "
     "AUSSPANNLAENGE"},
    {{Role::max_rpm}, "MAXRPM RPMMAX"},
    {{Role::other_figure},
     "L LG LEN LENGTH LAENGE OAL REACH DIAOFF DIAOFFSET OFFSET ZMIN ZMAX MINZ MAXZ Z "
     "STOCKTOLEAVE XYSTOCKTOLEAVE ZSTOCKTOLEAVE SHANK SHANKDIA SHK SCHAFT NECK NECKDIA TIP "
     "TIPDIA PILOTDIA MINDIA MAXDIA TOOLRADIUS TOOLRAD WIDE WIDTH THICK THK PITCH TPI PECK DOC "
     "STEPOVER STEPDOWN WORKSTEP RPM FEED IPM SFM GRIT OP ID HOLDER COLLET UNDERSIZE OVERSIZE"},
    {{Role::flutes},
     "FL FLT FLTS FLUTE FLUTES FLUTED TEETH TOOTH SCHNEIDEN SCHNEIDER ZAEHNE DENTS"},
    {{Role::degrees}, "DEG DEGREE DEGREES GRAD GR ANGLE POINTANGLE"},
    {{Role::purpose}, "FOR FUER POUR PARA DLYA POD"},
    {{Role::with}, "WITH MIT AVEC"},
    {{Role::prose},
     "HOLE HOLES BORE BORES POCKET POCKETS PROFILE CONTOUR SLOT SLOTS FACE FACING BOSS EDGES "
     "WALL WALLS FLOOR TOP BOTTOM SIDE INSIDE OUTSIDE PART PARTS STOCK FIXTURE ALL THRU "
     "THROUGH DEEP DP DEPTH PLACES PLCS PLUNGE ADAPTIVE PASS SUB OPERATION TOOLPATH PATH "
     "BLOCKNAME PROGRAM FILE DATE BEGIN START STOP THE THIS IS ARE BE TO BY FROM AT ON OF IF "
     "NOT AFTER BEFORE USE USING SET ENTER CHECK MAKE LOAD REMOVE REPLACE CHANGE MEASURE "
     "SELECT ACTIVATE CANCEL BROKEN WAS INSTEAD BOHRUNG BOHRUNGEN TASCHE KONTUR TIEF TROUS "
     "POCHE OTV MSG PREDRILL"},
}};

struct TermIndex {
    std::unordered_map<std::string_view, Term> terms;
    std::unordered_set<std::string_view> beginnings;
};

const TermIndex& term_index() {
    static const TermIndex index = [] {
        TermIndex built;
        for (const auto& group : term_groups) {
            for_each_entry(group.second, [&](std::string_view phrase) {
                built.terms.emplace(phrase, group.first);
                for (std::size_t length = 1; length < phrase.size(); ++length) {
                    built.beginnings.insert(phrase.substr(0, length));
                }
            });
        }
        return built;
    }();
    return index;
}

} // namespace

Term find_term(std::string_view phrase) {
    const auto found = term_index().terms.find(phrase);
    if (found != term_index().terms.end()) {
        return found->second;
    }
    // An unlisted German compound is a tool, but its first half may make it any kind.
    if (phrase.ends_with("FRAESER") || phrase.ends_with("BOHRER")) {
        return {Role::noun};
    }
    return {};
}

bool starts_term(std::string_view phrase) {
    return term_index().beginnings.contains(phrase);
}

} // namespace feedwright::parser::comment
