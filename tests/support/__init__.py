"""What tests share: real data, local servers, plain second implementations."""
