#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace fastfw {

// For after many large arrays have been replaced by others of slightly different sizes. glibc would
// keep the gaps, which come to a quarter of the memory.
inline void release_freed_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace fastfw
