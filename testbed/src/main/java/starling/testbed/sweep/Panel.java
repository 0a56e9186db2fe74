package starling.testbed.sweep;

import java.util.ArrayList;
import java.util.List;

/** One plot: named series of points. */
public record Panel(String title, String xLabel, String yLabel, boolean logarithmicY, List<Point> points) {
    public record Point(String series, double x, double y) {}

    public Panel(String title, String xLabel, String yLabel, boolean logarithmicY) {
        this(title, xLabel, yLabel, logarithmicY, new ArrayList<>());
    }

    public void add(String series, double x, double y) {
        points.add(new Point(series, x, y));
    }
}
