#include <string>
#include <vector>

#include "kit/driver/commands.h"

int main(int count, char** words) {
  return kit::driver::run_command_line(std::vector<std::string>(words, words + count));
}
