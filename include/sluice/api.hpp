// The public types and their calls, for units that are handed a tracker. It compiles none of the engine, so a unit that
// constructs a Tracker includes <sluice/sluice.hpp> instead.

// A guard, since the single header holds a copy of this one, and a unit may include both.
#ifndef SLUICE_DETAIL_API
#define SLUICE_DETAIL_API

#include "detail/base/language.hpp"

#ifdef SLUICE_DETAIL_CPP20
#include "api/plan.hpp"
#include "api/recorder.hpp"
#include "api/tracker.hpp"
#include "catalogue.hpp"
#include "version.hpp"
#endif

#endif
