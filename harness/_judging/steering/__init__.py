"""What can be learnt by replaying a call with chosen uniforms. docs/method.md has the arguments."""
