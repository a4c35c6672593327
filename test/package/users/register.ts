import 'trace-carrier/register';
