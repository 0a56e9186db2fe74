package starling.deploy;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import starling.common.Internal;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("starling");

    /** In particular, no receiver can reach the simulator's truth. */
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
