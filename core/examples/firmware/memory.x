/* build.rs gives the sizes for each board. `run` loads updates at the end of FLASH. */
MEMORY
{
  FLASH  : ORIGIN = 0x00000000, LENGTH = _flash_bytes
  UPDATE : ORIGIN = _flash_bytes, LENGTH = 64K
  RAM    : ORIGIN = 0x20000000, LENGTH = _ram_bytes
}

_update_slot = ORIGIN(UPDATE);
