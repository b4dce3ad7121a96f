/* Floating point: planets on near-circular orbits that pull on one another. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { body_count = 8 };

struct body {
  double x, y, z;
  double vx, vy, vz;
  double mass;
};

static struct body bodies[body_count];

static void place_bodies(void) {
  bodies[0].mass = 1;
  for (int i = 1; i < body_count; i++) {
    double radius = i % 2 ? 1.5 * i : -1.5 * i;
    bodies[i].x = radius;
    bodies[i].z = 0.01 * i;
    bodies[i].vy = sqrt(fabs(radius)) / radius;
    bodies[i].mass = 1e-5 * i;
  }
}

static void advance(double time) {
  for (int i = 0; i < body_count; i++) {
    struct body* one = &bodies[i];
    for (int j = i + 1; j < body_count; j++) {
      struct body* other = &bodies[j];
      double dx = one->x - other->x;
      double dy = one->y - other->y;
      double dz = one->z - other->z;
      double squared = dx * dx + dy * dy + dz * dz;
      double pull = time / (squared * sqrt(squared));
      one->vx -= dx * other->mass * pull;
      one->vy -= dy * other->mass * pull;
      one->vz -= dz * other->mass * pull;
      other->vx += dx * one->mass * pull;
      other->vy += dy * one->mass * pull;
      other->vz += dz * one->mass * pull;
    }
  }
  for (struct body* body = bodies; body < bodies + body_count; body++) {
    body->x += time * body->vx;
    body->y += time * body->vy;
    body->z += time * body->vz;
  }
}

int main(int argc, char** argv) {
  int size = argc > 1 ? atoi(argv[1]) : 100;
  place_bodies();
  for (int step = 0; step < 6000 * size; step++) {
    advance(0.001);
  }
  for (int i = 1; i < body_count; i += 3) {
    printf("%d at %.4f %.4f %.4f\n", i, bodies[i].x, bodies[i].y, bodies[i].z);
  }
  return 0;
}
