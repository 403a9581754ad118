<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS settings that the nodes load when discovery is kept to localhost. See docs/network.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="leader_selection" is_default_profile="true">
    <rtps>
      <!-- Receive over UDP alone: a sender that dies can leave shared memory locked. -->
      <defaultUnicastLocatorList><locator><udpv4/></locator></defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
