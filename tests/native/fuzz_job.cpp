// For libFuzzer: any text is a job or is refused with a message, and so is the job's calibration.
#include <masscal/masscal.h>

#include <cstdlib>
#include <string>

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(data, data + size);
  masscal_error* error = masscal_error_new();
  masscal_job* job = nullptr;
  masscal_result* result = nullptr;
  int64_t length = 0;
  masscal_status status = masscal_job_from_json(text.c_str(), &job, error);
  if (status == MASSCAL_OK) {
    status = masscal_calibrate(job, nullptr, &result, error);
  }
  if (status == MASSCAL_OK) {
    status = masscal_result_json(result, 0, nullptr, &length, error);
  }
  const bool has_message = *masscal_error_message(error) != '\0';
  if (status == MASSCAL_INTERNAL_ERROR || has_message == (status == MASSCAL_OK)) {
    std::abort();
  }
  masscal_result_free(result);
  masscal_job_free(job);
  masscal_error_free(error);
  return 0;
}
