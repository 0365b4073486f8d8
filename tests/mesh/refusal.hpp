// An assertion for bad input: it must throw InputError, with the cause in the message.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string_view>

#include "kinlay/error.hpp"

inline testing::AssertionResult refused(const std::function<void()>& action,
                                        std::string_view cause) {
  try {
    action();
  } catch (const kinlay::InputError& error) {
    if (std::string_view(error.what()).find(cause) != cause.npos)
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << "expected " << cause << " in: " << error.what();
  }
  return testing::AssertionFailure() << "accepted; expected " << cause;
}

#define EXPECT_REFUSED(expression, cause) EXPECT_TRUE(refused([&] { (void)(expression); }, cause))
