package starling.deploy.doctor;

import com.fasterxml.jackson.databind.node.ArrayNode;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import starling.common.config.Cell;
import starling.common.config.CellOptions;
import starling.common.report.Report;
import starling.common.report.ReportOptions;

@Command(name = "doctor", description = "Checks the cell file and this host, and says how to mend each finding.")
public final class DoctorCommand implements Callable<Integer> {
    @Mixin
    private CellOptions cellOptions = new CellOptions();

    @Mixin
    private ReportOptions reportOptions = new ReportOptions();

    @Override
    public Integer call() {
        Cell cell = cellOptions.cell();
        reportOptions.checkWritable();
        Host host = new ThisHost();
        List<Finding> findings = examine(cell, host);
        findings.forEach(DoctorCommand::print);
        boolean blocked = findings.stream().anyMatch(finding -> finding.level() == Finding.Level.FAIL);
        System.out.println(
                blocked ? "Mend the lines marked 'fail' before starting the cell." : "Nothing here blocks the cell.");
        reportOptions.save(report(findings, host));
        return blocked ? 1 : 0;
    }

    static List<Finding> examine(Cell configured, Host host) {
        List<InetSocketAddress> servers = configured.fronthaul().servers();
        int own = IntStream.range(0, servers.size())
                .filter(i -> host.owns(servers.get(i).getAddress()))
                .findFirst()
                .orElse(0);
        Cell cell = configured.withServers(servers, own);
        Roles roles = Roles.of(cell, host);
        return Stream.of(
                        roles.findings(cell),
                        SoftwareChecks.findings(cell, host, roles),
                        new CpuChecks(cell, host, roles).findings(),
                        new NetworkChecks(cell, host, roles).findings(),
                        ClockChecks.findings(host, roles),
                        PortChecks.findings(cell, host, roles))
                .flatMap(List::stream)
                .toList();
    }

    private static void print(Finding finding) {
        System.out.printf("%-5s %-10s %s%n", finding.level().label(), finding.check(), finding.text());
        if (!finding.mend().isEmpty()) System.out.printf("%16s mend: %s%n", "", finding.mend());
    }

    private static Report report(List<Finding> findings, Host host) {
        Report report = new Report();
        ArrayNode entries = report.root().put("lanes", host.jvm().lanes()).putArray("findings");
        for (Finding finding : findings) {
            entries.addObject()
                    .put("check", finding.check())
                    .put("level", finding.level().label())
                    .put("text", finding.text())
                    .put("mend", finding.mend());
        }
        return report;
    }
}
