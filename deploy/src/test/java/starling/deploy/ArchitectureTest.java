package starling.deploy;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.lang.ArchRule;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import starling.common.cell.AirSettings;
import starling.common.cell.Cell;
import starling.common.platform.Internal;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("starling");

    @Test
    void commonsLayersUseOnlyThoseBelow() {
        List<List<String>> upwards = List.of(
                List.of("platform"),
                List.of("phy"),
                List.of("cell"),
                List.of("device", "fronthaul", "link"),
                List.of("node"));
        List<String> below = new ArrayList<>();
        for (List<String> level : upwards) {
            for (String layer : level) {
                String own = "starling.common." + layer + "..";
                noClasses()
                        .that()
                        .resideInAPackage(own)
                        .should()
                        .dependOnClassesThat(resideInAPackage("starling..")
                                .and(resideOutsideOfPackage(own))
                                .and(resideOutsideOfPackages(below.toArray(String[]::new))))
                        .check(CLASSES);
            }
            level.forEach(layer -> below.add("starling.common." + layer + ".."));
        }
        classes()
                .that()
                .resideInAPackage("starling.common..")
                .should()
                .resideInAnyPackage(below.toArray(String[]::new))
                .check(CLASSES);
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("starling.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    /** The cell file's reader has to make the air's settings, and nothing else outside the testbed may touch them. */
    private static final ArchRule BLIND_TO_THE_AIR = noClasses()
            .that()
            .resideOutsideOfPackages("starling.testbed..", "starling.common.cell")
            .should()
            .dependOnClassesThat()
            .belongToAnyOf(AirSettings.class)
            .orShould()
            .callMethod(Cell.class, "air");

    static final class CheatingReceiver {
        double snrDb(Cell cell) {
            return cell.air().snrDb();
        }
    }

    @Test
    void onlyTheTestbedKnowsWhatTheAirKnows() {
        BLIND_TO_THE_AIR.check(CLASSES);

        assertThat(BLIND_TO_THE_AIR
                        .evaluate(new ClassFileImporter().importClasses(CheatingReceiver.class))
                        .hasViolation())
                .isTrue();
    }

    @Test
    void stagesAndKernelsDoWithoutTheCell() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "..server.uplink",
                        "..server.downlink",
                        "..server.channel.estimation",
                        "..server.compute.tile",
                        "..server.downlink.fbmc",
                        "..server.compute.backend.*")
                .should()
                .dependOnClassesThat()
                .areAssignableTo(Cell.class)
                .check(CLASSES);
    }

    @Test
    void modulesDependOnlyDownwards() {
        layeredArchitecture()
                .consideringOnlyDependenciesInLayers()
                .layer("common")
                .definedBy("starling.common..")
                .layer("server")
                .definedBy("starling.server..")
                .layer("radio")
                .definedBy("starling.radio..")
                .layer("ue")
                .definedBy("starling.ue..")
                .layer("testbed")
                .definedBy("starling.testbed..")
                .layer("deploy")
                .definedBy("starling.deploy..")
                .whereLayer("deploy")
                .mayNotBeAccessedByAnyLayer()
                .whereLayer("testbed")
                .mayOnlyBeAccessedByLayers("deploy")
                .whereLayer("server")
                .mayOnlyBeAccessedByLayers("testbed", "deploy")
                .whereLayer("radio")
                .mayOnlyBeAccessedByLayers("testbed", "deploy")
                .whereLayer("ue")
                .mayOnlyBeAccessedByLayers("testbed", "deploy")
                .check(CLASSES);
    }

    @Test
    void theStagePackageIsTheOnlyPublicApiAndStandsAlone() {
        assertThat(CLASSES.stream()
                        .map(type -> type.getPackage())
                        .filter(home -> !home.isAnnotatedWith(Internal.class))
                        .map(home -> home.getName())
                        .distinct())
                .containsExactly("starling.server.stage");
        classes()
                .that()
                .resideInAPackage("starling.server.stage")
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage("starling.server.stage", "java..", "org.jspecify..")
                .check(CLASSES);
    }
}
