// The least that a program on MPI and PETSc can do.
#include <petscsys.h>

int main(int count, char** words) {
  PetscCall(PetscInitialize(&count, &words, nullptr, nullptr));
  return PetscFinalize();
}
