package starling.testbed.sweep;

import java.util.List;

/** One sweep. Its result depends only on the seed and size, not on the number of threads. */
public interface Experiment {
    String name();

    /** One line for {@code sweep --list}. */
    String description();

    /** Whether its cell is an NR one, and by default the nr preset. */
    default boolean isNr() {
        return false;
    }

    /** One or more panels. They share a CSV file, so series names must differ between them. */
    List<Panel> run(SweepContext context);
}
