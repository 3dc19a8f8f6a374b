# The receiver in C, for QEMU's Cortex-M3 board mps2-an385.
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
project(receiver C)

add_compile_options(-mcpu=cortex-m3 -std=c99 -Os -ffreestanding -Wall -Wextra -pedantic -Werror)
add_link_options(-mcpu=cortex-m3 -nostdlib -T "${CMAKE_CURRENT_SOURCE_DIR}/board.ld")

include(svs.cmake)
add_executable(receiver receiver.c board.c)
svs_monitor(receiver uart NET ../receiver.net PROPERTIES receiver.txt
    OPTIONS --strict --reachable --uncontrollable "irq_*")
