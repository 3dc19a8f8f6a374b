/* Calls all of net.h along one run, and prints a digest of the answers. An ATmega328P, which reads
 * its tables from flash, must print the same as the host. */

#include "net.h"

#ifdef __AVR__
#include <avr/io.h>
#include <avr/sleep.h>
#define CHARACTER(at) pgm_read_byte(at)
static void print(char c)
{
    UCSR0B = 1 << TXEN0;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
}
#else
#include <stdio.h>
#define CHARACTER(at) (*(const unsigned char *)(at))
#define print putchar
#endif

static uint32_t mix(uint32_t digest, uint32_t value) { return (digest + value) * 1664525u + 1013904223u; }

int main(void)
{
    NET_TOKENS marking[NET_PLACES];
    uint32_t digest = (uint32_t)NET_FINGERPRINT;
    net_init(marking);
    for (unsigned length = 0; length < 400; length++) {
        unsigned transition = (unsigned)((digest >> 16) % NET_TRANSITIONS);
        digest = mix(digest, (uint32_t)net_eval_after(0, transition, marking));
        digest = mix(digest, (uint32_t)net_fire_if_safe(0, transition, marking));
        digest = mix(digest, (uint32_t)(net_eval(0, marking) + 4 * net_can_start(marking)));
#ifdef NET_NOTHING_DUE
        digest = mix(digest, net_due(0, marking));
#endif
        for (const char *at = net_transition_name(transition); CHARACTER(at) != 0; at++) {
            digest = mix(digest, CHARACTER(at));
        }
    }
    for (int shift = 28; shift >= 0; shift -= 4) print((char)('a' + ((digest >> shift) & 15)));
    print('\n');
#ifdef __AVR__
    sleep_mode(); /* With interrupts off, this ends the simulator. */
#endif
    return 0;
}
