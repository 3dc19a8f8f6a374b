/* Flash as the micro:bit has it, the smaller of the two boards. build.rs sets the RAM. */
MEMORY
{
  FLASH  : ORIGIN = 0x00000000, LENGTH = 192K
  UPDATE : ORIGIN = 0x00030000, LENGTH = 64K
  RAM    : ORIGIN = 0x20000000, LENGTH = _ram_bytes
}

_update_slot = ORIGIN(UPDATE);
