package starling.testbed.sweep;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import javax.imageio.ImageIO;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.LogAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.axis.ValueAxis;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Draws a sweep's panels, two to a row. A prefix such as "snr: " that all of a panel's series share is not shown. */
final class SweepPlot {
    private static final int WIDTH = 640;
    private static final int HEIGHT = 460;
    private static final Font TITLE = new Font(Font.SANS_SERIF, Font.BOLD, 15);
    private static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 13);
    private static final Color GRID = new Color(0xDDDDDD);
    /** Okabe and Ito's colours, which colour-blind readers can tell apart, with darker ones for their yellow. */
    private static final int[] COLOURS = {
        0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0x000000, 0xE69F00, 0x56B4E9, 0x882255, 0x888888
    };

    private SweepPlot() {}

    static void write(List<Panel> panels, Path file) {
        int columns = Math.min(2, panels.size());
        int rows = (panels.size() + columns - 1) / columns;
        BufferedImage image = new BufferedImage(columns * WIDTH, rows * HEIGHT, BufferedImage.TYPE_INT_RGB);
        Graphics2D graphics = image.createGraphics();
        graphics.setColor(Color.WHITE);
        graphics.fillRect(0, 0, image.getWidth(), image.getHeight());
        List<String> labelsSoFar = new ArrayList<>();
        for (int i = 0; i < panels.size(); i++) {
            int left = i % columns * WIDTH;
            int top = i / columns * HEIGHT;
            chart(panels.get(i), labelsSoFar)
                    .draw(graphics, new Rectangle2D.Double(left + 8, top + 8, WIDTH - 16, HEIGHT - 16));
        }
        graphics.dispose();
        try {
            ImageIO.write(image, "png", file.toFile());
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write the plot " + file + ": " + e.getMessage(), e);
        }
    }

    /** A label keeps its colour from panel to panel. */
    private static JFreeChart chart(Panel panel, List<String> labelsSoFar) {
        XYSeriesCollection lines = new XYSeriesCollection();
        XYLineAndShapeRenderer renderer = new XYLineAndShapeRenderer();
        Map<String, List<Panel.Point>> bySeries = SweepTable.bySeries(panel);
        int prefix = sharedPrefixLength(bySeries.keySet());
        bySeries.forEach((series, points) -> {
            String label = series.substring(prefix);
            if (!labelsSoFar.contains(label)) labelsSoFar.add(label);
            int style = labelsSoFar.indexOf(label);
            XYSeries line = new XYSeries(label);
            for (Panel.Point point : points) {
                // An error rate of zero has no place on a logarithmic axis.
                if (Double.isFinite(point.y()) && (!panel.logarithmicY() || point.y() > 0))
                    line.add(point.x(), point.y());
            }
            renderer.setSeriesPaint(lines.getSeriesCount(), new Color(COLOURS[style % COLOURS.length]));
            renderer.setSeriesStroke(lines.getSeriesCount(), new BasicStroke(1.8f));
            lines.addSeries(line);
        });
        XYPlot plot =
                new XYPlot(lines, axis(panel.xLabel(), false), axis(panel.yLabel(), panel.logarithmicY()), renderer);
        plot.setDomainGridlinePaint(GRID);
        plot.setRangeGridlinePaint(GRID);
        JFreeChart chart = new JFreeChart(panel.title(), TITLE, plot, true);
        chart.setBackgroundPaint(Color.WHITE);
        chart.getLegend().setItemFont(TEXT);
        return chart;
    }

    private static int sharedPrefixLength(Set<String> names) {
        List<String> prefixes = names.stream()
                .map(name -> name.contains(": ") ? name.substring(0, name.indexOf(": ") + 2) : "")
                .distinct()
                .toList();
        return prefixes.size() == 1 ? prefixes.get(0).length() : 0;
    }

    private static ValueAxis axis(String label, boolean logarithmic) {
        ValueAxis axis;
        if (logarithmic) {
            LogAxis decades = new LogAxis(label);
            decades.setTickUnit(new NumberTickUnit(1));
            decades.setNumberFormatOverride(new DecimalFormat("0E0", DecimalFormatSymbols.getInstance(Locale.ROOT)));
            axis = decades;
        } else {
            NumberAxis linear = new NumberAxis(label);
            linear.setAutoRangeIncludesZero(false);
            linear.setStandardTickUnits(NumberAxis.createStandardTickUnits(Locale.ROOT));
            axis = linear;
        }
        axis.setLabelFont(TEXT);
        axis.setTickLabelFont(TEXT);
        return axis;
    }
}
