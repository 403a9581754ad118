<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS settings for over ten robots on Wi-Fi. Use them with the ARP settings of docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="leader_selection_wifi_large" is_default_profile="true">
    <rtps>
      <!-- These two are as in localhost.xml. -->
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
      <propertiesPolicy><properties>
        <property><name>fastdds.type_propagation</name><value>disabled</value></property>
      </properties></propertiesPolicy>
      <builtin>
        <!-- As in large.xml. The rest is wifi.xml. -->
        <avoid_builtin_multicast>false</avoid_builtin_multicast>
        <discovery_config>
          <!-- A peer that is out of reach stays matched, so that it is heard as soon as it is back. -->
          <leaseDuration><sec>600</sec><nanosec>0</nanosec></leaseDuration>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
