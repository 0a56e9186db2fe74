package starling.testbed;

import starling.server.stage.StageProvider;

/** The part that all test plug-ins have in common. */
abstract class NamedProvider<T> implements StageProvider<T> {
    private final String name;
    private final Class<T> type;

    NamedProvider(String name, Class<T> type) {
        this.name = name;
        this.type = type;
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public Class<T> type() {
        return type;
    }
}
