// IT++'s MEDS generator: one Rayleigh hop, with 20 and 21 sinusoids in its two components.
#include <itpp/comm/channel.h>

// Draws `count` gains and returns the mean power of a sample of them.
extern "C" double draw_rayleigh(double doppler_per_sample, int count) {
  static itpp::cvec gains;  // allocated once, like the output of the other contestants
  itpp::Rice_Fading_Generator generator(doppler_per_sample, itpp::Jakes, 20, itpp::MEDS);
  generator.generate(count, gains);
  double power = 0;
  int terms = 0;
  for (int i = 0; i < count; i += 7, ++terms) power += std::norm(gains(i));
  return power / terms;
}
