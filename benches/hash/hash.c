/* Counts random keys in a hash table with linear probing, then looks others up, ROUNDS times. */
#include <stdio.h>

#define ROUNDS 200
#define SLOTS 65536
#define INSERTS 45000
#define LOOKUPS 90000

static unsigned keys[SLOTS], counts[SLOTS];
static unsigned seed = 1;

/* From 1 to 262144: 0 marks an empty slot. */
static unsigned random_key(void) {
    seed = (seed * 69069 + 1) & 2147483647;
    return seed / 8192 + 1;
}

/* The slot that holds the key, or the empty one where it belongs. */
static unsigned find(unsigned key) {
    unsigned slot = (key * 1327217885 & 2147483647) / 32768;
    while (keys[slot] != 0 && keys[slot] != key)
        slot = (slot + 1) & (SLOTS - 1);
    return slot;
}

int main(void) {
    unsigned checksum = 0;
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < SLOTS; i++)
            keys[i] = counts[i] = 0;
        for (int i = 0; i < INSERTS; i++) {
            unsigned key = random_key(), slot = find(key);
            keys[slot] = key;
            counts[slot]++;
        }
        for (int i = 0; i < LOOKUPS; i++)
            checksum = (checksum * 31 + counts[find(random_key())]) & 65535;
    }
    printf("%u\n", checksum);
}
