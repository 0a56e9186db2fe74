<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>starling</groupId>
    <artifactId>starling</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>starling-example-plugin</artifactId>
  <description>A worked example of a plug-in</description>

  <dependencies>
    <dependency>
      <groupId>starling</groupId>
      <artifactId>starling-bs-server</artifactId>
      <version>${project.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
