<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS settings that the nodes of a swarm of over ten load. See docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="leader_selection_large" is_default_profile="true">
    <rtps>
      <!-- These two are as in localhost.xml. -->
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
      <propertiesPolicy><properties>
        <property><name>fastdds.type_propagation</name><value>disabled</value></property>
      </properties></propertiesPolicy>
      <builtin>
        <!-- Announce a process once to all, and not to each by itself. -->
        <avoid_builtin_multicast>false</avoid_builtin_multicast>
      </builtin>
    </rtps>
  </participant>
</profiles>
