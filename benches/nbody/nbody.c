/* Moves N bodies under their own gravity for STEPS steps, and prints their energy and one place. */
#include <math.h>
#include <stdio.h>

#define STEPS 3000000
#define N 5
#define DT 0.001

static struct body {
    double x, y, z, vx, vy, vz, mass;
} bodies[N];

/* A heavy body at rest, and light ones on tilted orbits around it. */
static void place(void) {
    bodies[0].mass = 1;
    for (int i = 1; i < N; i++) {
        bodies[i].x = i * i;
        bodies[i].vy = 1.0 / i;
        bodies[i].vz = 0.01 * i;
        bodies[i].mass = 0.0001 * i;
    }
}

static void attract(struct body *a, struct body *b) {
    double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
    double square = dx * dx + dy * dy + dz * dz;
    double pull = DT / (square * sqrt(square));
    double on_a = b->mass * pull, on_b = a->mass * pull;
    a->vx -= dx * on_a;
    a->vy -= dy * on_a;
    a->vz -= dz * on_a;
    b->vx += dx * on_b;
    b->vy += dy * on_b;
    b->vz += dz * on_b;
}

static void step(void) {
    for (int i = 0; i < N; i++)
        for (int j = i + 1; j < N; j++)
            attract(&bodies[i], &bodies[j]);
    for (struct body *b = bodies; b < bodies + N; b++) {
        b->x += DT * b->vx;
        b->y += DT * b->vy;
        b->z += DT * b->vz;
    }
}

static double energy(void) {
    double sum = 0;
    for (struct body *a = bodies; a < bodies + N; a++) {
        sum += (a->vx * a->vx + a->vy * a->vy + a->vz * a->vz) * a->mass / 2;
        for (struct body *b = a + 1; b < bodies + N; b++) {
            double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
            sum -= a->mass * b->mass / sqrt(dx * dx + dy * dy + dz * dz);
        }
    }
    return sum;
}

int main(void) {
    place();
    for (int i = 0; i < STEPS; i++)
        step();
    printf("%ld %ld\n", (long)(energy() * 1e12), (long)(bodies[1].x * 1e6));
}
