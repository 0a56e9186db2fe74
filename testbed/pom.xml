<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>starling</groupId>
    <artifactId>starling</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>starling-testbed</artifactId>
  <description>Simulated air, demo, load and bench</description>

  <dependencies>
    <dependency>
      <groupId>starling</groupId>
      <artifactId>starling-bs-server</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>starling</groupId>
      <artifactId>starling-radio-node</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>starling</groupId>
      <artifactId>starling-ue-agent</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.jfree</groupId>
      <artifactId>jfreechart</artifactId>
      <version>1.5.6</version>
    </dependency>
    <dependency>
      <groupId>me.tongfei</groupId>
      <artifactId>progressbar</artifactId>
      <version>0.10.2</version>
    </dependency>
  <dependency>
      <groupId>org.openjdk.jmh</groupId>
      <artifactId>jmh-core</artifactId>
      <version>${jmh.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- Built first for PluginTest, but kept off the class path. -->
      <groupId>starling</groupId>
      <artifactId>starling-example-plugin</artifactId>
      <version>${project.version}</version>
      <type>pom</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <properties>
    <jmh.version>1.37</jmh.version>
    <!-- Arguments for JMH, such as the name of one benchmark. -->
    <jmh.args>KernelBenchmarks</jmh.args>
  </properties>

  <profiles>
    <profile>
      <!-- mvn -Dquick -DskipTests -Pjmh verify -pl testbed -am -->
      <id>jmh</id>
      <build>
        <!-- Generated code stays away from the ordinary build and its checks. -->
        <directory>${project.basedir}/target/jmh</directory>
        <plugins>
          <plugin>
            <artifactId>maven-compiler-plugin</artifactId>
            <configuration>
              <annotationProcessorPaths>
                <path>
                  <groupId>org.openjdk.jmh</groupId>
                  <artifactId>jmh-generator-annprocess</artifactId>
                  <version>${jmh.version}</version>
                </path>
              </annotationProcessorPaths>
            </configuration>
          </plugin>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <version>3.5.0</version>
            <executions>
              <execution>
                <phase>verify</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <executable>${java.home}/bin/java</executable>
                  <classpathScope>test</classpathScope>
                  <commandlineArgs>@../deploy/jvm.options -cp %classpath org.openjdk.jmh.Main ${jmh.args}</commandlineArgs>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
