cmake_minimum_required(VERSION 3.20)
project(leader_selection)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(action_msgs REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

# Only a ROS that pip installed has this record beside it.
file(GLOB pypi_ros "${ament_cmake_DIR}/../../../lib*/python3*/*-packages/ros_ament_cmake-*-info")
if(pypi_ros)
  include(cmake/pypi_ros.cmake)
endif()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  action/*.action msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs builtin_interfaces geometry_msgs std_msgs)

# setup.py wants the messages alone, and installs the rest itself.
if(LEADER_SELECTION_WHEEL)
  include(cmake/wheel.cmake)
  return()
endif()

# rosidl has claimed ament_python_install_package() for this name, so our modules are installed
# into its package. Its empty __init__.py is replaced in the build tree: installing ours over it
# is not enough, because CMake skips a file whose time is within a second of the installed one's.
configure_file(${PROJECT_NAME}/__init__.py rosidl_generator_py/${PROJECT_NAME}/__init__.py COPYONLY)
install(DIRECTORY ${PROJECT_NAME} DESTINATION "${PYTHON_INSTALL_DIR}"
  PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE PATTERN "__pycache__" EXCLUDE)

# With --symlink-install the core stays plain Python, so that an edit takes effect.
if(NOT AMENT_CMAKE_SYMLINK_INSTALL)
  add_custom_target(core ALL VERBATIM COMMAND
    "${Python3_EXECUTABLE}" "${PROJECT_SOURCE_DIR}/scripts/compile_core.py" "${PROJECT_BINARY_DIR}")
  set(core "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}/_compiled")
  install(CODE "file(REMOVE_RECURSE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${core}\")")
  install(DIRECTORY "${PROJECT_BINARY_DIR}/core/" DESTINATION "${core}")
endif()

# Install an executable that calls main() of `module` with the words `first` before its own.
function(install_executable name module first)
  configure_file(cmake/executable.py.in executables/${name} @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION lib/${PROJECT_NAME})
endfunction()

foreach(node agent master monitor watchdog)
  install_executable(${node} ${PROJECT_NAME}.ros.__main__ "'${node}', ")
endforeach()
install_executable(follow_waypoints ${PROJECT_NAME}.ros.follow_waypoints "")
install_executable(leader-selection ${PROJECT_NAME}.cli "")
install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/leader-selection" DESTINATION bin)

# The script chooses the tests. Not ament_add_pytest_test(): it runs `python -m pytest`, which puts
# the working directory before the installed package, and it is not in PyPI's ROS.
if(BUILD_TESTING)
  set(results "${AMENT_TEST_RESULTS_DIR}/${PROJECT_NAME}/pytest.xunit.xml")
  ament_add_test(pytest
    COMMAND "${Python3_EXECUTABLE}" -u "${PROJECT_SOURCE_DIR}/test/installed.py"
      "${CMAKE_INSTALL_PREFIX}/${PYTHON_INSTALL_DIR}" "--junit-xml=${results}"
    RESULT_FILE "${results}"
    WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
    TIMEOUT 1200)
  set_tests_properties(pytest PROPERTIES LABELS pytest)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
