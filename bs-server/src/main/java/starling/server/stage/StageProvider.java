package starling.server.stage;

/**
 * Offers a stage under a name that cell files can use. Found with {@link java.util.ServiceLoader}.
 *
 * @param <T> {@link Estimator}, {@link Detector}, {@link AntennaAllocator} or {@link Precoder}
 */
public interface StageProvider<T> {
    String name();

    Class<T> type();

    /** Makes an instance for one thread. */
    T create(StageContext context);
}
