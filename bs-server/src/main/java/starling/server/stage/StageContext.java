package starling.server.stage;

import java.util.function.Supplier;

/** What a stage may know beyond its arguments. Each instance of a stage has its own, and may keep it. */
public interface StageContext {
    int fftSize();

    int subcarriers();

    /** The most rows that a tile will have. */
    int antennas();

    /** The cell's UEs. In an NR cell, where a detector's columns are layers, it is the most that a tile has if that is more. */
    int ues();

    /** The slot that the calling stage is working on. Ask again in each call. */
    default SlotInfo slot() {
        throw new UnsupportedOperationException("this context has no slots");
    }

    /** The place in the cell file of the UE that has a pilot port. */
    default int ueOfPort(int port) {
        return port;
    }

    default int ports() {
        return ues();
    }

    /** The value of one of the provider's {@link StageProvider#parameters}. */
    default String text(String parameter) {
        throw new IllegalArgumentException("there is no parameter " + parameter);
    }

    default double number(String parameter) {
        return Double.parseDouble(text(parameter));
    }

    /**
     * State that lasts across slots: one object of each type for all of a provider's instances in a server. Several
     * threads use it at once, for different tiles and slots, and slots may come out of order or be missing.
     */
    default <S> S shared(Class<S> type, Supplier<S> initial) {
        return initial.get();
    }
}
