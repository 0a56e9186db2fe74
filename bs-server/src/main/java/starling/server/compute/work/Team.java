package starling.server.compute.work;

/** The threads that can share one slot's work, as seen by the one that leads it. */
public interface Team {
    /** One thread that does everything itself. */
    static Team solo(int member) {
        return new Team() {
            @Override
            public int leader() {
                return member;
            }

            @Override
            public void run(Task task, int items) {
                for (int item = 0; item < items; item++) task.run(member, item);
            }
        };
    }

    /** A step with independent items. {@code member} numbers the calling thread, and so selects its scratch memory. */
    interface Task {
        void run(int member, int item);
    }

    int leader();

    /** How many threads may take part. */
    default int size() {
        return 1;
    }

    /** Returns when every item is done. */
    void run(Task task, int items);
}
