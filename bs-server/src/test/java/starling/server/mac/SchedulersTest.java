package starling.server.mac;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import starling.server.stage.Scheduler;
import starling.server.stage.SchedulingRequest;

class SchedulersTest {
    /** Four UEs, of which 0 and 1 have nearly the same channel. */
    private static final class Request implements SchedulingRequest {
        final double[] bytesAlone = {100, 90, 50, 10};
        final int[] backlogs = {1000, 1000, 1000, 1000};
        final double[] averages = {1, 1, 1, 1};
        final List<Integer> group = new ArrayList<>();
        int room = 4;

        @Override
        public boolean isDownlink() {
            return true;
        }

        @Override
        public int slot() {
            return 0;
        }

        @Override
        public int ues() {
            return bytesAlone.length;
        }

        @Override
        public int backlogBytes(int ue) {
            return backlogs[ue];
        }

        @Override
        public double averageBytes(int ue) {
            return averages[ue];
        }

        @Override
        public double overlap(int ue, int other) {
            return ue + other == 1 ? 0.9 : 0;
        }

        @Override
        public int groupSize() {
            return group.size();
        }

        @Override
        public int member(int index) {
            return group.get(index);
        }

        @Override
        public boolean canAdd(int ue) {
            return group.size() < room && !group.contains(ue);
        }

        @Override
        public double bytes(int member) {
            return bytesWith(member, member);
        }

        @Override
        public double bytesWith(int ue, int candidate) {
            double lost = overlap(ue, candidate)
                    + group.stream().mapToDouble(other -> overlap(ue, other)).sum();
            return bytesAlone[ue] * (1 - lost);
        }

        @Override
        public void add(int ue) {
            assertThat(canAdd(ue)).isTrue();
            group.add(ue);
        }
    }

    private final Request request = new Request();

    private List<Integer> groupOf(Scheduler scheduler) {
        request.group.clear();
        scheduler.schedule(request);
        return request.group;
    }

    @Test
    void fairKeepsTwinsApartAndLeavesOutWhoHasNothing() {
        request.backlogs[3] = 0;
        assertThat(groupOf(new FairScheduler())).containsExactly(0, 2);
    }

    @Test
    void fairValuesAUeByNoMoreThanItsBacklog() {
        request.backlogs[0] = 5;
        assertThat(groupOf(new FairScheduler())).containsExactly(1, 2, 3);
    }

    @Test
    void fairBuildsOnAPolledUe() {
        request.add(1);
        new FairScheduler().schedule(request);
        assertThat(request.group).containsExactly(1, 2, 3);
    }

    @Test
    void fairGivesStrongAndWeakUesTheSameTime() {
        request.room = 1;
        int[] turns = new int[4];
        for (int slot = 0; slot < 4000; slot++) {
            int ue = groupOf(new FairScheduler()).get(0);
            turns[ue]++;
            Arrays.setAll(request.averages, i -> 0.99 * request.averages[i]);
            request.averages[ue] += 0.01 * request.bytesAlone[ue];
        }
        assertThat(Arrays.stream(turns)).allMatch(count -> count > 950 && count < 1050);
    }

    @Test
    void roundRobinTakesTheNextWithTrafficWhateverTheirChannels() {
        request.room = 2;
        request.backlogs[2] = 0;
        Scheduler scheduler = new RoundRobinScheduler();
        assertThat(groupOf(scheduler)).containsExactly(0, 1);
        assertThat(groupOf(scheduler)).containsExactly(3, 0);
    }
}
