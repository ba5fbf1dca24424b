cmake_minimum_required(VERSION 3.25)
project(block_errors LANGUAGES CXX)

set(UTRAPHY_GIT_URL "" CACHE STRING "Build Utraphy from this repository instead of using the installed one")
if(UTRAPHY_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(utra GIT_REPOSITORY ${UTRAPHY_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(utra)
else()
  find_package(utra 0.1 REQUIRED)
endif()

add_executable(block_errors block_errors.cpp)
target_link_libraries(block_errors PRIVATE utra::lab)
